/* Columns of strings or bytes that come through the Arrow C data interface. */
#ifndef MODESCRC_ARROW_H
#define MODESCRC_ARROW_H

#include "pack.h"

/* That interface's specification fixes the layout of these three. */
struct ArrowSchema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct ArrowSchema **children, *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
};

struct ArrowArray {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct ArrowArray **children, *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
};

struct ArrowArrayStream {
    int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *);
    int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *);
    const char *(*get_last_error)(struct ArrowArrayStream *);
    void (*release)(struct ArrowArrayStream *);
    void *private_data;
};

typedef struct {
    enum { ALL_NULL, BY_OFFSETS, BY_VIEWS, FIXED_SIZE } layout;
    enum holding holds;
    size_t size;       /* of an offset, or of a fixed-size value */
    size_t index_size; /* 0, unless the values are in a dictionary */
} arrow_type;

typedef struct {
    arrow_type type;
    size_t array_count;
    struct ArrowArray *arrays;
    size_t *ends; /* the number of rows up to each array's end */
} arrow_column;

/* False if the values are neither strings nor bytes. */
bool modescrc_arrow_type(const struct ArrowSchema *schema, arrow_type *type);

/* A null has no data. */
void modescrc_arrow_values(const arrow_column *whole, size_t start, size_t count, span *values);

/* Gives the number of malformed rows, nulls among them. */
size_t modescrc_pack_arrow(pack_job job, const arrow_column *whole, size_t start);

#endif
