#include "blob/bytes.h"

#include "fid/handle.h"
#include "store/object.h"

#include <endian.h>
#include <string.h>

enum { PIECE_WORDS = 2048, PIECE_BYTES = 8 * PIECE_WORDS };

dab_status dab_vector_read_bytes(dab_vector *vector, uint64_t offset, size_t size, uint8_t *bytes) {
    for (size_t done = 0; done < size; done += PIECE_BYTES) {
        const size_t count = dab_min(size - done, PIECE_BYTES);
        uint64_t words[PIECE_WORDS];
        DAB_TRY(dab_fid_read_words(dab_vector_fid(vector), 8 * (offset + done), 8 * count, words));
        for (size_t i = 0; 8 * i < count; i++)
            words[i] = htole64(words[i]);
        memcpy(bytes + done, words, count);
    }
    return DAB_OK;
}

dab_status dab_vector_append_bytes(dab_vector *vector, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size; done += PIECE_BYTES) {
        const size_t count = dab_min(size - done, PIECE_BYTES);
        uint64_t words[PIECE_WORDS];
        words[(count - 1) / 8] = 0;
        memcpy(words, bytes + done, count);
        for (size_t i = 0; 8 * i < count; i++)
            words[i] = le64toh(words[i]);
        DAB_TRY(dab_fid_append_words(dab_vector_fid(vector), words, 8 * count));
    }
    return DAB_OK;
}

dab_status dab_vector_put_bytes(dab_vector *vector, const uint8_t *bytes, size_t size) {
    dab_status status = dab_vector_splice_run(vector, 0, dab_vector_length(vector), false, 0);
    if (status == DAB_OK)
        status = dab_vector_append_bytes(vector, bytes, size);
    return dab_txn_guard(dab_vector_txn(vector), status);
}
