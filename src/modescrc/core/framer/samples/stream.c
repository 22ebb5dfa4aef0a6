/* Cuts a stream of samples into windows. */
#include "search.h"

enum { NOISE_WINDOWS = 50 }; /* over which the reported noise is smoothed */

static size_t bytes_in_window(const window_layout *layout)
{
    return (layout->span - layout->lead) * layout->group * layout->width;
}

size_t modescrc_sample_room(modescrc_stream_format format, double rate)
{
    window_layout layout;
    modescrc_lay_out_window(&layout, format, rate);
    return bytes_in_window(&layout);
}

void modescrc_start_samples(sample_stream *stream, frame_finder *finder,
                            const modescrc_framer_settings *settings, uint8_t *room)
{
    window_layout *layout = &stream->window.layout;
    stream->finder = finder, stream->bytes = room, stream->radio_rate = settings->rate;
    stream->thorough = settings->effort == MODESCRC_EFFORT_HIGH;
    stream->credit = INT16_MAX;
    modescrc_lay_out_window(layout, settings->format, settings->rate);
    modescrc_design_filter(&stream->levels, layout);
    modescrc_draw_shapes(&stream->shapes, layout);
    finder->queue.first_time = layout->first_time;
}

/* Of the first sample that is held. */
static double offset_of(const sample_stream *stream)
{
    return (double)stream->position * (SAMPLE_PHASES * 1e6) / stream->radio_rate;
}

static void take_window(sample_stream *stream, const uint8_t *bytes, size_t size, bool is_last)
{
    sample_window *window = &stream->window;
    const window_layout *layout = &window->layout;
    modescrc_load_window(stream->finder->kernel, window, bytes, size / layout->width);
    const double averaged = is_real_format(layout->format) ? 1 : (double)layout->group;
    const double noise = averaged * window->noise / (window->full_scale * window->full_scale);
    /* After a leap, as when the gain is changed, the past says nothing. */
    const bool leapt = noise > 4 * stream->noise_power || 4 * noise < stream->noise_power;
    if (!is_last || !stream->noise_power)
        stream->noise_power += (noise - stream->noise_power) / (leapt ? 1 : NOISE_WINDOWS);

    const double lead = (double)layout->lead * SAMPLE_PHASES / layout->rate;
    modescrc_search_window(stream, offset_of(stream) - lead, is_last);
    stream->position += is_last ? size / layout->width : layout->hop * layout->group;
    modescrc_release_frames(&stream->finder->queue, (uint64_t)offset_of(stream));
}

void modescrc_take_samples(sample_stream *stream, const uint8_t *bytes, size_t size)
{
    const window_layout *layout = &stream->window.layout;
    const size_t room = bytes_in_window(layout), hop = layout->hop * layout->group * layout->width;
    size_t done = 0;
    /* A window that began in an earlier call is put together. The others are read in place. */
    while (stream->held > done && size - done >= room - stream->held) {
        memcpy(stream->bytes + stream->held, bytes + done, room - stream->held);
        done += room - stream->held;
        take_window(stream, stream->bytes, room, false);
        memmove(stream->bytes, stream->bytes + hop, stream->held = room - hop);
    }
    if (stream->held <= done)
        done -= stream->held, stream->held = 0;
    for (; !stream->held && size - done >= room; done += hop)
        take_window(stream, bytes + done, room, false);
    if (size > done)
        memcpy(stream->bytes + stream->held, bytes + done, size - done);
    stream->held += size - done;
}

void modescrc_break_samples(sample_stream *stream, uint64_t missing)
{
    const size_t width = stream->window.layout.width;
    if (stream->held >= width)
        take_window(stream, stream->bytes, stream->held, true);
    stream->position += missing + (stream->held % width != 0);
    stream->held = 0;
    modescrc_release_frames(&stream->finder->queue, (uint64_t)offset_of(stream));
}
