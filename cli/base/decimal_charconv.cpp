// Decimal conversion by C++17's <charconv>, which is several times quicker than the C library's.
#include "base/decimal.h"

#include <charconv>
#include <cmath>

const char *parse_any_double(const char *start, const char *end, double *value) {
    auto [stop, error] = std::from_chars(start, end, *value);
    if (error == std::errc::result_out_of_range)
        return parse_double_with_libc(start, end, value);
    return error == std::errc() && std::isfinite(*value) ? stop : nullptr;
}

static std::chars_format format_for(double value) {
    double size = std::fabs(value);
    bool is_moderate = size == 0 || (size >= 1e-4 && size < 1e15);
    return is_moderate ? std::chars_format::fixed : std::chars_format::scientific;
}

char *print_any_double(char *out, double value) {
    return std::to_chars(out, out + MAX_NUMBER_TEXT, value, format_for(value)).ptr;
}

char *print_float(char *out, float value) {
    return std::to_chars(out, out + MAX_NUMBER_TEXT, value, format_for(value)).ptr;
}
