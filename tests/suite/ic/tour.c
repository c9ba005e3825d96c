/* All that embedded C has. It is also plain C, so that a compiler can say what it should print. */
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) (sizeof array / sizeof array[0])
#define SHOW(value) printf("%s = %ld\n", #value, (long) (value))
#define JOIN(a, b) a##b
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define SAY(...) printf(__VA_ARGS__)
#define LEVEL 3
#if LEVEL > 2 && defined(LARGER) && !defined NOTHING
#define GRADE "high"
#elif LEVEL > 1
#define GRADE "middle"
#else
#error never read
#endif
#undef LEVEL
#ifndef LEVEL
#define LEVEL \
    (1 << 4)
#endif

typedef unsigned char byte;
typedef enum { IDLE, FILLING = 5, HEATING, DONE = HEATING * 2, } Step;
enum Side { LEFT = -1, RIGHT = 1 };

static const int limit = 4;
int grid[3][4] = { { 1, 2 }, { 5, 6, 7, 8 }, [2] = { [3] = 9 } };
short flat[2][2] = { 1, 2, 3 };
int primes[] = { 2, 3, 5, 7, 11, 13 };
char word[] = "valve", rows[2][5] = { "open", "shut" };
const char *names[] = { "idle", "filling", "a" "b\tc\x41\101\\\"" };
unsigned long long wide = 18446744073709551615ULL;
int calls;
extern int later;

static bool is_even(unsigned n);
static bool is_odd(unsigned n) { return n == 0 ? false : is_even(n - 1); }
static bool is_even(unsigned n) { return n == 0 || is_odd(n - 1); }
long factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
int counted(int value) { calls++; return value; }
int ticket(void) { static int next = 100; return next++; }
byte low(int value) { return value; }
const char *name_of(Step step) { return step == IDLE ? names[0] : "busy"; }

void sort(int all[], int count) {
    for (int i = 1; i < count; i++) {
        int kept = all[i], j;
        for (j = i; j > 0 && all[j - 1] > kept; --j) all[j] = all[j - 1];
        all[j] = kept;
    }
}

int total(const int *all, int count) { return count ? all[count - 1] + total(all, count - 1) : 0; }

int corner(int table[][4]) { return table[2][3]; }

uint16_t crc(const char text[]) {
    uint16_t sum = 0xffff;
    for (size_t i = 0; text[i] != '\0'; i++) {
        sum ^= (byte) text[i];
        int bits = 8;
        do sum = sum & 1 ? sum >> 1 ^ 0xa001 : sum >> 1; while (--bits);
    }
    return sum;
}

int classify(int n) {
    int score = 0;
    switch (n) {
    default: score += 1000;
    case IDLE: score += 1; break;
    case FILLING:
    case HEATING: {
        int twice = 2 * n;
        switch (twice) { case 10: score = 10; break; }
        if (n == HEATING) return -twice;
    }
    case 'x': score += 100;
    }
    return score;
}

void statements(void) {
    int i = 0, j;
    while (1) {
        if (++i % 2) continue;
        else if (i > 6) break;
        else SAY("even %d\n", i);
    }
    for (i = 0, j = 9; ; i += 2, j--) {
        for (int i = 0; i < 3; i++) if (i * j == 14) goto found;
        switch (j) { case 9: continue; }
        SHOW(i);
    }
found:
    SHOW(i + j);
    if (i < 0) if (j < 0) puts("never"); else puts("nor this");
    { int i = 77; SHOW(i); }
    ;
    do { if (i--) continue; break; } while (i > 1);
    if (i-- > 0) goto found;
}

void expressions(void) {
    int a = 7, b, c[3] = { a, a + 1 };
    unsigned u = 1;
    signed char small = 127;
    b = a++;
    SHOW(a * 10 + b);
    b = --a;
    SHOW(a * 10 + b);
    SHOW(c[1]++ + c[2]);
    b = 0;
    c[b++] += 5;
    SHOW(c[0] * 10 + b);
    SHOW((a <<= 2, a >>= 1, a %= 5, a |= 8, a &= ~4, a ^= 3, a /= 2));
    SHOW(a = b = 3);
    SHOW(++small);
    SHOW(-1 < u);
    SHOW(-7 / 2 * 10 + -7 % 2);
    SHOW(-8 >> 1);
    SHOW((u - 2) >> 28);
    SHOW(counted(0) && counted(1));
    SHOW(counted(2) || counted(3));
    SHOW(counted(4) ?: counted(5));
    SHOW(calls);
    SHOW(1 + 2 * 3 << 1 < 15 == 1 & 3 ^ 2 | 8);
    SHOW(010 + 0x1F + '\n' + 'A');
    SHOW(INT_MAX + later);
    SHOW(UINT_MAX + SHRT_MIN + CHAR_BIT + UINT8_MAX);
    SHOW(sizeof(char) + sizeof(short) * 10 + sizeof a * 100 + sizeof grid * 1000 + sizeof "abc");
    SHOW(abs(-5) + labs(-50000000000));
    SHOW((bool) 256 + (byte) 257 + low(515));
}

int iCbegin(void) {
    int some[] = { 9, -2, 4, 0, 7 }, JOIN(my, own) = LARGER(limit, LEVEL);
    sort(some, COUNT(some));
    for (unsigned i = 0; i < COUNT(some); i++) printf("%d%c", some[i], i + 1 < COUNT(some) ? ' ' : '\n');
    SHOW(total(some, 5) + total(primes, COUNT(primes)));
    SHOW(myown + DONE + LEFT + corner(grid) + grid[0][3] + flat[1][0]);
    SHOW(factorial(20));
    SHOW(is_even(10) + 2 * is_odd(10));
    ticket();
    SHOW(ticket());
    SHOW(crc(word));
    for (int n = -1; n < 8; n++) SHOW(classify(n));
    statements();
    expressions();
    word[0] = 'V';
    printf("%s %s %s %s %s\n", GRADE, word, rows[1], names[2], name_of(HEATING));
    printf("[%5d] [%-5d] [%05d] [%+d] [% d] [%.3d] [%*d] [%-*d]\n", 42, 42, -42, 42, 42, 7, 4, 1, 4, 1);
    printf("[%x] [%#X] [%#o] [%u] [%hhd] [%hu] [%llu] [%.0d] [%%]\n", 255, 255, 8, -1, 300, -1, wide, 0);
    printf("[%8s] [%-8s] [%.2s] [%3c] [%i] [%zu] [%s]\n", "abc", "abc", "abc", 'x', -3, sizeof word, "21 °C");
    fprintf(stdout, "%s", "one ");
    fputs("two", stdout);
    putchar('\n');
    fflush(stdout);
    return 1;
}

int later = 1;
