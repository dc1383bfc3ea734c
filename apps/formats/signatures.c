#include "formats/signatures.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/binary/roaring_kinds.h"

#include <string.h>

enum { SAMPLE_BYTES = 1024 };

/* Text may start with the same letters by chance. */
static bool is_binary(dab_bytes start) {
    return memchr(start.at, 0, dab_min(start.count, SAMPLE_BYTES)) != NULL;
}

static bool is_delta_file(dab_bytes start) {
    return start.at[0] == 1;
}

static bool is_pickle(dab_bytes start) {
    return start.count > 2 && (start.at[1] == 4 || start.at[1] == 5) && start.at[2] == 0x95;
}

#define MAGIC(bytes) .magic = (bytes), .magic_bytes = sizeof(bytes) - 1

static const char as_csv[] = "save the ids as CSV";
static const char no_ids[] = "it holds no ids; to store its bytes, give --kind blob";
static const char as_vector[] = "give --format deletion-vector";
static const char portably[] = "write it in the portable format, as "
                               "roaring_bitmap_portable_serialize() does";

/* In the order of trial: a length or a count of buckets can spell a magic that comes later. */
static const dab_signature signatures[] = {
    {"a deletion vector", as_vector, MAGIC("\xd1\xd3\x39\x64"), .offset = 4,
     .format = DAB_FORMAT_DELETION_VECTOR},
    {"a file of Delta Lake's deletion vectors", as_vector, MAGIC("\xd1\xd3\x39\x64"), .offset = 5,
     .test = is_delta_file, .format = DAB_FORMAT_DELETION_VECTOR},
    {"a 64-bit Roaring bitmap", "give --format roaring64", .test = dab_is_roaring64,
     .format = DAB_FORMAT_ROARING64},
    {"a Roaring bitmap", "give --format roaring", .test = dab_is_roaring32,
     .format = DAB_FORMAT_ROARING},
    {"a Puffin file", as_vector, MAGIC("PFA1"), .test = is_binary,
     .format = DAB_FORMAT_DELETION_VECTOR},
    {"a NumPy array", "give --format npy, or write packed bits with tofile()", MAGIC("\x93NUMPY"),
     .format = DAB_FORMAT_NPY},

    {"compressed with gzip", "pipe it through zcat", MAGIC("\x1f\x8b\x08"),
     .compression = DAB_GZIP},
    {"compressed with zstd", "pipe it through zstdcat", MAGIC("\x28\xb5\x2f\xfd"),
     .compression = DAB_ZSTD},
    {"compressed with zstd", "pipe it through zstdcat", MAGIC("\x50\x2a\x4d\x18"),
     .compression = DAB_ZSTD}, /* a skippable frame, as pzstd starts with */
    {"compressed with xz", "pipe it through xzcat", MAGIC("\xfd\x37zXZ\0"), .compression = DAB_XZ},
    {"compressed with bzip2", "pipe it through bzcat", MAGIC("1AY&SY"), .offset = 4},
    {"compressed with LZ4", "pipe it through lz4cat", MAGIC("\x04\x22\x4d\x18")},

    {"a zip archive, a spreadsheet or an npz file", "unpack it, or save it as CSV",
     MAGIC("PK\x03\x04")},
    {"a 7z archive", "unpack it", MAGIC("7z\xbc\xaf\x27\x1c")},
    {"a tar archive", "unpack it", MAGIC("ustar"), .offset = 257, .test = is_binary},
    {"a spreadsheet or a document", "save it as CSV", MAGIC("\xd0\xcf\x11\xe0")},
    {"rich text", "save it as plain text", MAGIC("{\\rtf")},
    {"XML in EBCDIC", "convert it with iconv", MAGIC("\x4c\x6f\xa7\x94")},
    {"an SQLite database", "save a query's result as CSV", MAGIC("SQLite format 3")},
    {"a DuckDB database", "save a query's result as CSV", MAGIC("DUCK"), .offset = 8,
     .test = is_binary},
    {"a Redis dump", "load it into Redis, and GET the bitmap", MAGIC("REDIS00"), .test = is_binary},
    {"a Parquet file", "save the column as CSV", MAGIC("PAR1\x15")},
    {"an Arrow file", as_csv, MAGIC("ARROW1\0")},
    {"an Avro file", as_csv, MAGIC("Obj\x01")},
    {"an HDF5 file", as_csv, MAGIC("\x89HDF")},
    {"a Python pickle", "save the ids with numpy.save()", MAGIC("\x80"), .test = is_pickle},
    {"a PDF document", no_ids, MAGIC("%PDF-")},
    {"a PNG image", no_ids, MAGIC("\x89PNG")},
    {"a JPEG image", no_ids, MAGIC("\xff\xd8\xff")},
    {"a program", no_ids, MAGIC("\177ELF")},

    {"a deletion vector without its length and checksum",
     "import what follows its first 4 bytes as roaring64", MAGIC("\xd1\xd3\x39\x64")},
    {"a deletion vector in Delta Lake's unportable native format", "have Delta Lake rewrite it",
     MAGIC("\xd0\xd3\x39\x64"), .offset = 5},
    {"Java's Roaring64NavigableMap in its unportable format", "write it with serializePortable()",
     .test = dab_is_navigable_map},
    {"CRoaring's own unportable format", portably, .test = dab_is_native_roaring},
    {"Java's Roaring64Bitmap, whose format is not portable",
     "add its ids to a Roaring64NavigableMap, and write that with serializePortable()",
     .test = dab_is_java_roaring64},
    {"CRoaring's frozen format, which is not portable", portably, .test = dab_is_frozen_roaring},
    {"Pilosa's unportable variant of Roaring", as_csv, MAGIC("\x3c\x30\0")},
    {"a Roaring bitmap behind some program's own header",
     "have that program write the portable format alone", .test = dab_is_wrapped_roaring},
};

enum { SIGNATURES = sizeof signatures / sizeof *signatures };

const dab_signature *dab_signature_of(dab_bytes start) {
    start.count = dab_min(start.count, DAB_WINDOW_BYTES);
    for (const dab_signature *s = signatures; s < signatures + SIGNATURES; s++)
        if (start.count >= s->offset + s->magic_bytes &&
            (!s->magic || memcmp(start.at + s->offset, s->magic, s->magic_bytes) == 0) &&
            (!s->test || s->test(start)))
            return s;
    return NULL;
}

dab_status dab_source_signature(dab_source *source, const dab_signature **signature) {
    dab_bytes start;
    DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &start));
    *signature = dab_signature_of(start);
    return DAB_OK;
}

dab_status dab_source_compression(dab_source *source, dab_compression *compression) {
    *compression = DAB_UNCOMPRESSED;
    for (const dab_signature *s = signatures; s < signatures + SIGNATURES; s++) {
        bool matches = s->compression != DAB_UNCOMPRESSED;
        for (size_t i = 0; matches && i < s->magic_bytes; i++) {
            dab_bytes start;
            DAB_TRY(dab_source_peek(source, i + 1, &start));
            matches = start.count > i && start.at[i] == (uint8_t)s->magic[i];
        }
        if (matches)
            *compression = s->compression;
    }
    return DAB_OK;
}

dab_status dab_signature_refuse(const dab_signature *signature, const dab_source *source) {
    return DAB_FAIL_INPUT(source, 0, "this is %s: %s", signature->what, signature->advice);
}
