/* The library's own fused multiply-add gives the bits of the CPU's instruction. */
#include <math.h>
#include <stdio.h>

#include "support/check.h"
#include "support/dice.h"

enum { SKIPPED = 77 };

double np_fma(double x, double y, double z);

static double by_instruction(double x, double y, double z) {
    __asm__("vfmadd231sd %2, %1, %0" : "+x"(z) : "x"(x), "x"(y));
    return z;
}

/* Few bits make ties, and exact cancellation. */
static double draw(dice *rolls, int exponent) {
    int bits = 1 + (int)roll_below(rolls, 53);
    double whole = (double)(roll_bits(rolls) >> (64 - bits));
    return ldexp(roll_below(rolls, 2) ? whole : -whole, exponent - bits);
}

int main(void) {
    if (!__builtin_cpu_supports("fma")) {
        puts("skipped: this CPU has no fused multiply-add to compare with");
        return SKIPPED;
    }
    dice rolls = {0};
    for (size_t turn = 0; turn < 1000000; turn++) {
        int exponent = (int)roll_below(&rolls, 2000) - 1074;
        double x = round(draw(&rolls, (int)roll_below(&rolls, 80))), y = draw(&rolls, exponent);
        double z = draw(&rolls, exponent - 200 + (int)roll_below(&rolls, 400));
        z = turn % 3 == 0 ? z - x * y : z;
        double found = np_fma(x, y, z), due = by_instruction(x, y, z);
        CHECK(found == due && !signbit(found) == !signbit(due), "%a * %a + %a gave %a, not %a", x,
              y, z, found, due);
    }
    return 0;
}
