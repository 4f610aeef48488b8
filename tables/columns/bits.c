/* Tells the forms of bits apart, and reads them. */
#include "tables/columns/bits.h"

#include <string.h>

enum { WORD_BYTES = 8, WORD_DIGITS = 16, MOST_DECIMAL_DIGITS = 20, SHORTEST_HASH = 8 };

static int value_of_digit(char digit) {
    char lower = (char)(digit | 0x20);
    return is_digit(digit) ? digit - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

/* PostgreSQL writes bytes after \x. */
static span without_prefix(span text) {
    return text.size > 2 && is_one_of(text.start[0], "0\\") && is_one_of(text.start[1], "xX")
               ? span_after(text, 2)
               : text;
}

static bool has_only(span text, int base) {
    size_t at = 0;
    while (at < text.size && (unsigned)value_of_digit(text.start[at]) < (unsigned)base)
        at++;
    return at > 0 && at == text.size;
}

bool is_hexadecimal(span text, size_t fewest) {
    span digits = without_prefix(text);
    return has_only(digits, 16) && (digits.size >= fewest || digits.size < text.size);
}

/* A negative number stands for its two's complement. */
static bool read_whole(span text, uint64_t *bits) {
    bool is_negative = starts_with(text, "-");
    if (!read_count(span_after(text, is_negative), bits) ||
        (is_negative && *bits > (uint64_t)1 << 63))
        return false;
    *bits = is_negative ? -*bits : *bits;
    return true;
}

/* How many of a column's values are of each sort. */
typedef struct census {
    size_t values, hexadecimal, lettered, prefixed, padded, binary, literal, whole, bytes, negative,
        narrow;
    size_t shortest, longest; /* in hexadecimal digits */
} census;

static census take_census(const span *values, size_t count) {
    census found = {.shortest = SIZE_MAX};
    for (const span *value = values; value < values + count; value++) {
        span digits = without_prefix(*value);
        uint64_t bits;
        bool is_negative = starts_with(*value, "-");
        found.values += value->size > 0 && !is_missing_value(*value);
        if (read_whole(*value, &bits)) {
            found.whole++;
            found.negative += is_negative;
            found.bytes += bits <= UINT8_MAX;
            found.narrow += (is_negative ? -bits : bits) <= (uint64_t)1 << 31;
        }
        if (!has_only(digits, 16))
            continue;
        found.hexadecimal++;
        found.lettered += !has_only(*value, 10);
        found.prefixed += digits.size < value->size;
        found.padded += digits.size > 1 && digits.start[0] == '0';
        found.binary += has_only(digits, 2);
        found.literal += starts_with(*value, "0b") && has_only(span_after(*value, 2), 2);
        found.shortest = digits.size < found.shortest ? digits.size : found.shortest;
        found.longest = digits.size > found.longest ? digits.size : found.longest;
    }
    return found;
}

/* The length that most of the values have, if any has. */
static size_t usual_digits(const span *values, size_t count) {
    size_t usual = 0, lead = 0;
    for (const span *value = values; value < values + count; value++) {
        size_t size = without_prefix(*value).size;
        if (!is_hexadecimal(*value, 1))
            continue;
        usual = lead == 0 ? size : usual;
        lead = size == usual ? lead + 1 : lead - 1;
    }
    return usual;
}

/* Only digits that were written with no zeros in front may be fewer in some rows. */
static void take_hexadecimal(const census *found, size_t usual, column *item) {
    item->has_binary_prefix = found->literal == found->hexadecimal;
    bool is_unpadded =
        item->has_binary_prefix ||
        (found->padded == 0 && found->longest <= WORD_DIGITS
             ? found->shortest < found->longest || (found->prefixed > 0 && usual > SHORTEST_HASH)
             : found->padded == 0 && found->prefixed > 0);
    size_t digits = found->longest - 2 * (size_t)item->has_binary_prefix;
    item->bit_form = BITS_HEXADECIMAL;
    item->hex_digits = is_unpadded ? 0 : usual;
    item->list_length =
        is_unpadded ? (digits + WORD_DIGITS - 1) / WORD_DIGITS * WORD_BYTES : (usual + 1) / 2;
}

/* Bits written one by one count the same when each is taken for a hexadecimal digit. */
void profile_bits(const span *values, size_t count, bool are_wanted, column *item) {
    census found = take_census(values, count);
    bool is_even = found.shortest == found.longest && found.negative == 0 && found.hexadecimal > 0;
    bool is_mostly_hexadecimal = 2 * found.hexadecimal > found.values;
    item->looks_hexadecimal = is_mostly_hexadecimal && 2 * found.lettered > found.hexadecimal &&
                              item->kind > COLUMN_COUNTER && found.longest >= SHORTEST_HASH;
    if (!are_wanted || item->has_points)
        return;
    size_t usual = usual_digits(values, count);
    bool has_letters =
        found.lettered > 0 && (item->kind > COLUMN_COUNTER || is_even || usual >= SHORTEST_HASH);
    bool is_bit_by_bit = is_even && usual >= SHORTEST_HASH && found.binary == found.hexadecimal;
    /* One damaged value must not turn decimal words into hexadecimal ones. */
    bool is_decimal =
        found.negative > 0 || (usual > WORD_DIGITS && 2 * found.whole > found.values &&
                               found.padded == 0 && !is_bit_by_bit);
    bool is_hex = is_word(item->name, "hex") ||
                  (!is_decimal && (has_letters || found.padded > 0 || usual > MOST_DECIMAL_DIGITS ||
                                   is_bit_by_bit));
    if (is_mostly_hexadecimal && is_hex && item->type <= STORED_TEXT)
        take_hexadecimal(&found, usual, item);
    else if (item->list_length > 0 || found.bytes == found.whole)
        item->bit_form = BITS_BYTES;
    else if (is_even && found.longest == WORD_DIGITS && item->type <= STORED_TEXT)
        item->bit_doubt = "has 16 digits and no letter, so it may be decimal or hexadecimal: write "
                          "it in hexadecimal, after 0x";
    else if (found.negative > 0 && found.narrow == found.whole)
        item->bit_doubt = "has negative numbers that may have 32 bits or 64: write it unsigned, or "
                          "in hexadecimal";
    else {
        item->bit_form = BITS_WHOLE;
        item->list_length = WORD_BYTES;
    }
}

bool read_bits(span text, const column *item, double *bytes) {
    size_t length = item->list_length;
    if (item->bit_form == BITS_WHOLE) {
        uint64_t bits = 0;
        bool is_read = read_whole(text, &bits);
        for (size_t at = 0; at < length; at++)
            bytes[at] = (uint8_t)(bits >> 8 * (length - 1 - at));
        return is_read;
    }
    span digits = item->has_binary_prefix && starts_with(text, "0b") ? span_after(text, 2)
                                                                     : without_prefix(text);
    if (item->hex_digits ? digits.size != item->hex_digits
                         : digits.size == 0 || digits.size > 2 * length)
        return false;
    int all = 0;
    for (size_t from_end = 0; from_end < length; from_end++) {
        int low = 2 * from_end < digits.size
                      ? value_of_digit(digits.start[digits.size - 1 - 2 * from_end])
                      : 0;
        int high = 2 * from_end + 1 < digits.size
                       ? value_of_digit(digits.start[digits.size - 2 - 2 * from_end])
                       : 0;
        bytes[length - 1 - from_end] = 16 * high + low;
        all |= low | high;
    }
    return all >= 0;
}

void describe_bits(const column *item, buffer *words) {
    if (item->bit_form == BITS_HEXADECIMAL)
        buffer_print(words, "%s%zu hexadecimal digits", item->hex_digits ? "" : "up to ",
                     item->hex_digits ? item->hex_digits : 2 * item->list_length);
    else
        buffer_print(words, "%s",
                     item->bit_form == BITS_WHOLE ? "a whole number of up to 64 bits"
                                                  : "bytes, as whole numbers from 0 to 255");
}

bool is_named_as_bits(const column *item) {
    span name = item->vector.size > 0 ? item->vector : item->name;
    return is_word(name, "hash|fp|bits|pdq|ecfp4|morgan|maccs") ||
           ends_with(name,
                     "phash|dhash|ahash|whash|simhash|image_hash|perceptual_hash|fingerprint");
}
