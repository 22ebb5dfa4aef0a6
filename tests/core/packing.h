/* For the checks that pack values into rows. */
#ifndef PACKING_H
#define PACKING_H

#include "check.h"
#include "ingest/pack.h"

INLINE pack_job fresh(pack_job job, const modescrc_kernel *kernel)
{
    job.kernel = kernel;
    job.rows = buffer(NULL, job.count * LONG_BYTES);
    job.malformed = buffer(NULL, job.count);
    return job;
}

INLINE void check_same(pack_job a, pack_job b)
{
    CHECK(!memcmp(a.rows, b.rows, a.count * LONG_BYTES) &&
          !memcmp(a.malformed, b.malformed, a.count));
}

#endif
