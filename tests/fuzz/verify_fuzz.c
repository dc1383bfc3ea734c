/* Verifies and recovers any file. A sound store loses nothing, and a recovered one is sound. */
#include "fuzz/store_input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *const path = store_input_write(data, size);
    const char *const new_path = store_input_spare_path();
    dab_check_summary found = {.size = sizeof found};
    dab_check_summary lost = {.size = sizeof lost};
    const dab_status verified = dab_verify(path, NULL, &found);
    const dab_status recovered = dab_recover(path, new_path, NULL, &lost);
    if (verified == DAB_OK)
        STORE_FUZZ_REQUIRE(recovered == DAB_OK && !lost.faults && lost.objects == found.objects);
    if (verified == DAB_NEWER_FORMAT)
        STORE_FUZZ_REQUIRE(recovered != DAB_OK);
    else if (found.pages)
        STORE_FUZZ_REQUIRE(recovered == DAB_OK || recovered == DAB_NEWER_FORMAT);
    if (recovered == DAB_OK)
        STORE_FUZZ_REQUIRE(dab_verify(new_path, NULL, NULL) == DAB_OK);
    return 0;
}
