#include "formats/fill/sort_file.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/temporary.h"

#include <stdlib.h>

enum { MAX_WAYS = 256, MIN_WAYS = 4, READ_BYTES = 1 << 15, BATCH_IDS = 1 << 10 };

struct dab_sort_file {
    dab_source *source;
    dab_temporary disk;
    size_t ways; /* how many runs are merged at once */
    uint64_t written;
    uint64_t previous; /* id of the open run */
    uint64_t *run_ends;
    size_t runs;
    size_t run_capacity;
};

/* ---- Writing runs ---- */

dab_status dab_sort_file_open(dab_source *source, const char *folder, size_t memory_bytes,
                              dab_sort_file **file) {
    *file = malloc(sizeof **file);
    if (!*file)
        return DAB_FAIL_MEMORY();
    **file = (dab_sort_file){
        .source = source,
        .ways = dab_min(dab_max(memory_bytes / READ_BYTES, MIN_WAYS), MAX_WAYS),
    };
    const dab_status status = dab_temporary_open(&(*file)->disk, folder, "sort", source);
    if (status != DAB_OK) {
        dab_sort_file_close(*file);
        *file = NULL;
    }
    return status;
}

void dab_sort_file_close(dab_sort_file *file) {
    if (!file)
        return;
    dab_temporary_close(&file->disk);
    free(file->run_ends);
    free(file);
}

dab_status dab_sort_file_write(dab_sort_file *file, const uint64_t *ids, size_t count) {
    for (size_t at = 0; at < count;) {
        uint8_t *room;
        DAB_TRY(dab_sink_reserve(file->disk.sink, BATCH_IDS * DAB_MAX_VARINT_BYTES, &room));
        uint8_t *out = room;
        for (const size_t stop = dab_min(at + BATCH_IDS, count); at < stop; at++) {
            out = dab_store_varint(out, ids[at] - file->previous);
            file->previous = ids[at];
        }
        dab_sink_advance(file->disk.sink, (size_t)(out - room));
        file->written += (size_t)(out - room);
    }
    return DAB_OK;
}

dab_status dab_sort_file_end_run(dab_sort_file *file) {
    if (file->runs == file->run_capacity) {
        const size_t capacity = 2 * file->run_capacity + MIN_WAYS;
        uint64_t *const ends = reallocarray(file->run_ends, capacity, sizeof *ends);
        if (!ends)
            return DAB_FAIL_MEMORY();
        file->run_ends = ends;
        file->run_capacity = capacity;
    }
    file->run_ends[file->runs++] = file->written;
    file->previous = 0;
    return dab_sink_flush(file->disk.sink);
}

/* ---- Reading a run ---- */

/* No id is this large, so it marks the end of a run and sorts last. */
static const uint64_t no_id = UINT64_MAX;

typedef struct run_reader {
    uint64_t offset; /* in the file, of the start of the buffer */
    uint64_t stop;
    const uint8_t *at;
    const uint8_t *end;
    uint8_t buffer[READ_BYTES];
} run_reader;

static dab_status refill(const dab_sort_file *file, run_reader *run) {
    DAB_TRY(dab_source_poll(file->source));
    run->offset += (size_t)(run->at - run->buffer);
    const size_t want = dab_min(READ_BYTES, run->stop - run->offset);
    DAB_TRY(dab_temporary_read(&file->disk, run->offset, run->buffer, want));
    run->at = run->buffer;
    run->end = run->buffer + want;
    return DAB_OK;
}

/* Steps *id to the run's next. */
static inline dab_status advance(const dab_sort_file *file, run_reader *run, uint64_t *id) {
    if (run->end - run->at < DAB_MAX_VARINT_BYTES &&
        run->offset + (size_t)(run->end - run->buffer) < run->stop)
        DAB_TRY(refill(file, run));
    uint64_t step;
    if (run->at == run->end)
        *id = no_id;
    else if (dab_load_varint(&run->at, run->end, &step) && step < no_id - *id)
        *id += step;
    else
        return DAB_FAIL(DAB_IO, "the sort file in %s is damaged", file->disk.folder);
    return DAB_OK;
}

/* ---- Merging ---- */

typedef struct contender {
    uint64_t id;
    size_t run;
} contender;

/* A tournament over `ways` runs: run r is the leaf ways + r, and each node above the leaves keeps
 * the loser of its match. Returns the winner. */
static contender play(const contender *leaves, contender *losers, size_t ways, size_t node) {
    if (node >= ways)
        return leaves[node - ways];
    const contender left = play(leaves, losers, ways, 2 * node);
    const contender right = play(leaves, losers, ways, 2 * node + 1);
    losers[node] = left.id <= right.id ? right : left;
    return left.id <= right.id ? left : right;
}

static inline contender replay(contender *losers, size_t ways, contender winner) {
    for (size_t node = (ways + winner.run) / 2; node; node /= 2) {
        /* Each outcome is a coin toss, so it must not be a branch. */
        const contender pair[2] = {winner, losers[node]};
        const bool upset = pair[1].id < pair[0].id;
        winner = pair[upset];
        losers[node] = pair[!upset];
    }
    return winner;
}

/* Merges `ways` runs from `first` into the builder or, without one, into the open run. */
static dab_status merge_runs(dab_sort_file *file, run_reader *readers, size_t first, size_t ways,
                             dab_builder *builder) {
    contender leaves[MAX_WAYS] = {0};
    contender losers[MAX_WAYS] = {0};
    for (size_t r = 0; r < ways; r++) {
        readers[r].offset = first + r ? file->run_ends[first + r - 1] : 0;
        readers[r].stop = file->run_ends[first + r];
        readers[r].at = readers[r].end = readers[r].buffer;
        leaves[r].run = r;
        DAB_TRY(advance(file, &readers[r], &leaves[r].id));
    }
    for (contender winner = play(leaves, losers, ways, 1); winner.id != no_id;) {
        uint64_t batch[BATCH_IDS];
        size_t count = 0;
        while (count < BATCH_IDS && winner.id != no_id) {
            batch[count++] = winner.id;
            DAB_TRY(advance(file, &readers[winner.run], &winner.id));
            winner = replay(losers, ways, winner);
        }
        DAB_TRY(builder ? dab_builder_add_ones(builder, batch, count)
                        : dab_sort_file_write(file, batch, count));
    }
    return builder ? DAB_OK : dab_sort_file_end_run(file);
}

dab_status dab_sort_file_merge(dab_sort_file *file, dab_builder *builder) {
    run_reader *const readers = calloc(dab_min(file->ways, file->runs), sizeof *readers);
    if (!readers)
        return DAB_FAIL_MEMORY();
    dab_status status = DAB_OK;
    size_t first = 0;
    for (; status == DAB_OK && file->runs - first > file->ways; first += file->ways)
        status = merge_runs(file, readers, first, file->ways, NULL);
    if (status == DAB_OK)
        status = merge_runs(file, readers, first, file->runs - first, builder);
    free(readers);
    return status;
}
