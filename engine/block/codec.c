#include "block/codec.h"

extern const dab_codec dab_codec_portable;
extern const dab_codec dab_codec_avx2;
extern const dab_codec dab_codec_avx512;

const dab_codec *dab_codec_for(dab_cpu_level level) {
    if (level == DAB_CPU_AVX512)
        return &dab_codec_avx512;
    return level == DAB_CPU_AVX2 ? &dab_codec_avx2 : &dab_codec_portable;
}
