/* Recognises the usual spellings of coordinates and identifiers. */
#include "read/columns/meaning.h"

#include <math.h>

enum { MAX_NAME = 64 };

static const char *const keywords[ROLE_COUNT] = {
    [ROLE_X] = "x|points0",
    [ROLE_Y] = "y|points1",
    [ROLE_Z] = "z|points2",
    [ROLE_LATITUDE] = ("lat|latitude|latitud|latitudine|breite|breitengrad|breedtegraad|"
                       "Широта|широта|纬度|緯度|위도"),
    [ROLE_LONGITUDE] = ("lon|long|lng|longitude|longitud|longitudine|lange|langengrad|"
                        "laengengrad|lengtegraad|Долгота|долгота|经度|經度|経度|경도"),
    [ROLE_RIGHT_ASCENSION] = "ra|rightascension|alphaj2000",
    [ROLE_DECLINATION] = "dec|de|decl|declination|deltaj2000",
    [ROLE_ID] = "id|index|idx|no|nr|row|rowid|rownames|fid|gid|pid|oid|uid|objectid|key|unnamed",
    [ROLE_LABEL] = "name|label|class|cluster|group|category|target|species|type|node|point"};

/* What may surround a keyword and leave its meaning unchanged. */
#define PREFIXES "decimal|geo|gps|pos|position|coord|coordinate|point|location"
#define SUFFIXES                                                                                   \
    "degrees|degree|deg|decimal|dd|wgs84|j2000|2000|icrs|coordinate|coord|position|pos|radians|"   \
    "rad|hours|hr|h|km|mm|cm|m|um|nm|ft|px"

/* Lower-case letters and digits only, so that spacing and punctuation do not matter. */
static span squeeze(span name, char out[MAX_NAME]) {
    size_t size = 0;
    while (name.size > 0 && size < MAX_NAME) {
        uint32_t character = take_character(&name);
        if (character == '(' || character == '[' || character == 0xFF08)
            break;
        if (character == 0xE4 || character == 0xC4) /* the a-umlaut of the German longitude */
            character = 'a';
        if (character < 0x80 && (is_letter((char)character) || is_digit((char)character)))
            out[size++] = lower((char)character);
        else if (character >= 0xC0 && character != 0xFEFF)
            out[size++] = '?';
    }
    return (span){out, size};
}

/* Removes the first of `words` that `text` starts with. */
static bool strip_one(span *text, const char *words) {
    for (span rest = span_of(words); rest.size > 0;) {
        span word = take_until(&rest, '|');
        if (word.size <= text->size && same_text((span){text->start, word.size}, word)) {
            *text = span_after(*text, word.size);
            return true;
        }
    }
    return false;
}

static bool is_keyword_with_suffixes(span squeezed, const char *words) {
    for (span rest = span_of(words); rest.size > 0;) {
        span word = take_until(&rest, '|');
        if (word.size > squeezed.size || !same_text((span){squeezed.start, word.size}, word))
            continue;
        span tail = span_after(squeezed, word.size);
        while (tail.size > 0 && strip_one(&tail, SUFFIXES))
            continue;
        if (tail.size == 0)
            return true;
    }
    return false;
}

/* Takes the next run of letters. A capital after a small letter starts a new one. */
static span take_name_word(span *rest) {
    const char *start = rest->start, *end = span_end(*rest);
    while (start < end && !is_letter(*start))
        start++;
    const char *stop = start;
    while (stop < end && is_letter(*stop) &&
           !(stop > start && lower(stop[-1]) == stop[-1] && lower(*stop) != *stop))
        stop++;
    *rest = span_between(stop, end);
    return span_between(start, stop);
}

static bool has_word(span name, const char *words) {
    while (name.size > 0)
        if (is_word(take_name_word(&name), words))
            return true;
    return false;
}

static column_role exact_role(span name) {
    char letters[MAX_NAME];
    span squeezed = squeeze(name, letters), unprefixed = squeezed;
    strip_one(&unprefixed, PREFIXES);
    for (int role = ROLE_X; role < ROLE_ID; role++)
        if (is_word(name, keywords[role]) || is_keyword_with_suffixes(squeezed, keywords[role]) ||
            is_keyword_with_suffixes(unprefixed, keywords[role]))
            return (column_role)role;
    if (is_word(squeezed, keywords[ROLE_ID]) || is_word(unprefixed, "id|no|nr|number") ||
        is_word(name, "#|...1") || has_word(name, "id|unnamed"))
        return ROLE_ID;
    return is_word(squeezed, keywords[ROLE_LABEL]) ? ROLE_LABEL : ROLE_NONE;
}

/* As in INTPTLAT and reclong. So does "flat", but a loose role counts only beside its partner. */
static bool ends_with_one_of(span name, const char *words) {
    for (span rest = span_of(words); rest.size > 0;)
        if (ends_with(name, take_until(&rest, '|')))
            return true;
    return false;
}

static column_role loose_role(span name) {
    static const struct {
        const char *words;
        column_role role;
    } telling[] = {{"easting", ROLE_X},
                   {"northing", ROLE_Y},
                   {"lat|latitude", ROLE_LATITUDE}, /* before dec, for dec_lat */
                   {"lon|long|longitude", ROLE_LONGITUDE},
                   {"glon", ROLE_RIGHT_ASCENSION},
                   {"glat|dec|decl|declination", ROLE_DECLINATION}};
    for (size_t at = 0; at < COUNT_OF(telling); at++)
        if (has_word(name, telling[at].words))
            return telling[at].role;
    for (int role = ROLE_RIGHT_ASCENSION; role >= ROLE_X; role--)
        if (has_word(name, keywords[role]))
            return (column_role)role;
    if (ends_with_one_of(name, "lat|latitude"))
        return ROLE_LATITUDE;
    return ends_with_one_of(name, "lon|long|lng|longitude") ? ROLE_LONGITUDE : ROLE_NONE;
}

static double degrees_per_unit(column_role role, span text) {
    if (has_word(text, "rad|radian|radians|rarad|derad|decrad|latrad|lonrad"))
        return 180 / M_PI;
    return role == ROLE_RIGHT_ASCENSION && has_word(text, "h|hr|hours|hourangle|rah") ? 15 : 1;
}

column_meaning meaning_with_unit(span name, span unit) {
    column_meaning meaning = meaning_of(name);
    if (unit.size > 0)
        meaning.degrees_per_unit =
            fmax(meaning.degrees_per_unit, degrees_per_unit(meaning.role, unit));
    return meaning;
}

column_meaning meaning_of(span name) {
    column_meaning meaning = {ROLE_NONE, false, 1};
    if (name.size == 0 || name.size > MAX_NAME)
        return meaning;
    meaning.role = exact_role(name);
    if (meaning.role == ROLE_NONE) {
        meaning.role = loose_role(name);
        meaning.is_loose = meaning.role != ROLE_NONE;
    }
    meaning.degrees_per_unit = degrees_per_unit(meaning.role, name);
    return meaning;
}
