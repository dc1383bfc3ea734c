/* Prints the primes below 10^8, one a line, for the demonstration. */
#include <stdbool.h>
#include <stdio.h>

enum { LIMIT = 100000000 };

static bool odd_is_composite[LIMIT / 2];

int main(void) {
    puts("2");
    for (unsigned long long n = 3; n < LIMIT; n += 2) {
        if (odd_is_composite[n / 2])
            continue;
        printf("%llu\n", n);
        for (unsigned long long multiple = n * n; multiple < LIMIT; multiple += 2 * n)
            odd_is_composite[multiple / 2] = true;
    }
    return fflush(stdout) != 0 || ferror(stdout);
}
