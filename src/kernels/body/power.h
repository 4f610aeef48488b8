/* Kernel body: powers to a relative 1e-9, which is all that the keys for a general p need. */

#define LN_2 0.6931471805599453

/* For positive, normal values. */
INLINE vec v_log2(vec values) {
    const uint64_t root_half = 0x3fe6a09e667f3bcd, one = 0x3ff0000000000000;
    vec_bits biased = ((vec_bits)values + (one - root_half)) >> 52;
    vec mantissa = (vec)((vec_bits)values + one - (biased << 52)); /* from 0.707 to 1.414 */
    vec exponent = (vec)(biased + np_bits(NP_ROUNDER)) - (NP_ROUNDER + 1023);
    vec z = (mantissa - 1) / (mantissa + 1), series = v_all(1.0 / 11);
    for (int odd = 9; odd > 0; odd -= 2)
        series = series * (z * z) + 1.0 / odd;
    return exponent + z * series * (2 / LN_2);
}

/* For exponents that stay in the normal range. */
INLINE vec v_exp2(vec exponents) {
    static const double terms[] = {1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1};
    vec whole = exponents + NP_ROUNDER;
    vec x = (exponents - (whole - NP_ROUNDER)) * LN_2, series = v_all(1.0 / 40320);
    for (size_t term = 0; term < sizeof terms / sizeof *terms; term++)
        series = series * x + terms[term];
    return (vec)((vec_bits)series + ((vec_bits)whole << 52));
}

/* Results too small to matter in a sum of at least 1 may come out as 2^-200. Not inline: it is
 * long. */
KERNEL __attribute__((noinline)) vec v_power(vec values, double exponent) {
    values = v_max(values, v_all(0x1p-200));
    if (exponent == 0.5)
        return v_sqrt(values);
    return v_exp2(v_max(v_log2(values) * exponent, v_all(-200)));
}

/* For values from 0 to 1, which are kept large enough that no product underflows. */
INLINE vec v_whole_power(vec values, unsigned exponent) {
    vec power = values = v_max(values, v_all(0x1p-60));
    while (--exponent > 0)
        power *= values;
    return power;
}
