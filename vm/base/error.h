/* Failing with a message. Every status other than DAB_OK starts at one of these calls. */
#ifndef DAB_BASE_ERROR_H
#define DAB_BASE_ERROR_H

#include <dabdb/status.h>

#include <errno.h>

enum { DAB_MESSAGE_BYTES = 1024 };

/* Sets the text of dab_last_error(), which may itself be among the arguments. */
__attribute__((cold, format(printf, 1, 2))) void dab_set_error(const char *format, ...);

/* Likewise, followed by the text of the errno value `number`, which it leaves in errno. */
__attribute__((cold, format(printf, 2, 3))) void dab_set_system_error(int number,
                                                                      const char *format, ...);

/* These are macros so that compilers and analysers see which status comes out. */
#define DAB_FAIL(status, ...) (dab_set_error(__VA_ARGS__), (dab_status)(status))
#define DAB_FAIL_MEMORY() DAB_FAIL(DAB_NO_MEMORY, "out of memory")
#define DAB_FAIL_SYSTEM(number, ...)                                                               \
    dab_status_of_errno((dab_set_system_error(number, __VA_ARGS__), errno))

/* Returns from the calling function unless `call` gives DAB_OK. */
#define DAB_TRY(call)                                                                              \
    do {                                                                                           \
        const dab_status tried_ = (call);                                                          \
        if (__builtin_expect(tried_ != DAB_OK, 0))                                                 \
            return tried_;                                                                         \
    } while (0)

/* Refuses a NULL argument of a public call by name. */
#define DAB_REQUIRE(pointer)                                                                       \
    do {                                                                                           \
        if (__builtin_expect(!(pointer), 0))                                                       \
            return DAB_FAIL(DAB_INVALID, "%s: %s is NULL", __func__, #pointer);                    \
    } while (0)

static inline dab_status dab_status_of_errno(int number) {
    if (number == ENOSPC || number == EDQUOT || number == EFBIG)
        return DAB_NO_SPACE;
    return number == ENOMEM ? DAB_NO_MEMORY : DAB_IO;
}

#endif
