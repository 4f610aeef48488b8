/* Recognises the usual spellings of coordinates and identifiers. */
#include "tables/columns/meaning.h"

enum { MAX_NAME = 64 };

static const char *const keywords[ROLE_COUNT] = {
    [ROLE_X] = "x|points0",
    [ROLE_Y] = "y|points1",
    [ROLE_Z] = "z|points2",
    [ROLE_LATITUDE] = ("lat|latitude|latitud|latitudine|breite|breitengrad|breedtegraad|Широта|"
                       "широта|纬度|緯度|위도"),
    [ROLE_LONGITUDE] = ("lon|long|lng|longitude|longitud|longitudine|lange|langengrad|laengengrad|"
                        "lengtegraad|Долгота|долгота|经度|經度|経度|경도"),
    [ROLE_RIGHT_ASCENSION] = "ra|rightascension|alphaj2000",
    [ROLE_DECLINATION] = "dec|de|ded|decl|declination|deltaj2000",
    [ROLE_ID] = "id|index|idx|no|nr|row|rowid|rownames|fid|gid|pid|oid|uid|objectid|key|unnamed",
    [ROLE_LABEL] = "name|label|class|cluster|group|category|target|species|type|node|point"};

/* What may surround a keyword and leave its meaning unchanged. */
#define PREFIXES "decimal|geo|gps|pos|position|coord|coordinate|point|location"
#define SUFFIXES                                                                                   \
    "degrees|degree|deg|decimal|dd|wgs84|j2000|2000|icrs|coordinate|coord|position|pos|radians|"   \
    "rad|hours|hr|hms|dms|h|km|mm|cm|m|um|nm|ft|px"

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

static column_role loose_role(span name) {
    static const struct {
        const char *words;
        column_role role;
    } telling[] = {{"easting", ROLE_X},
                   {"northing", ROLE_Y},
                   {"lat|latitude", ROLE_LATITUDE}, /* before dec, for dec_lat */
                   {"lon|long|longitude", ROLE_LONGITUDE},
                   {"dec|decl|declination", ROLE_DECLINATION}};
    for (size_t at = 0; at < COUNT_OF(telling); at++)
        if (has_word(name, telling[at].words))
            return telling[at].role;
    for (int role = ROLE_RIGHT_ASCENSION; role >= ROLE_X; role--)
        if (has_word(name, keywords[role]))
            return (column_role)role;
    /* As in INTPTLAT and reclong. So does "flat", but a loose role counts only beside its partner.
     */
    if (ends_with(name, "lat|latitude"))
        return ROLE_LATITUDE;
    return ends_with(name, "lon|long|lng|longitude") ? ROLE_LONGITUDE : ROLE_NONE;
}

#define EASTWARD "longitude|long|lon|lambda|lii|l"
#define NORTHWARD "latitude|lat|beta|bii|b"

/* A frame's word and an angle's, in either order, as in GLON, ecl_lat and l_gal. */
static bool find_other_frame(span name, column_meaning *meaning) {
    static const struct {
        const char *before, *after;
        frame_kind kind;
    } frames[] = {{"supergalactic|sgal|sg", "sg", SKY_SUPERGALACTIC},
                  {"galactic|gal|g", "galactic|gal", SKY_GALACTIC},
                  {"ecliptic|ecl|ec|e", "ecliptic|ecl", SKY_ECLIPTIC}};
    char letters[MAX_NAME];
    span squeezed = squeeze(name, letters);
    for (size_t at = 0; at < 2 * COUNT_OF(frames); at++) {
        const char *angle = at % 2 == 0 ? EASTWARD : NORTHWARD;
        span rest = squeezed, tail = squeezed;
        bool is_hii = at / 2 == 1 && is_word(squeezed, at % 2 == 0 ? "lii" : "bii");
        if (is_hii ||
            (!is_word(squeezed, "el|eb") && strip_one(&rest, frames[at / 2].before) &&
             is_keyword_with_suffixes(rest, angle)) ||
            (strip_one(&tail, angle) && is_keyword_with_suffixes(tail, frames[at / 2].after))) {
            meaning->role = (column_role)(ROLE_RIGHT_ASCENSION + at % 2);
            meaning->sky.kind = frames[at / 2].kind;
            return true;
        }
    }
    return false;
}

/* As in RAB1950 and DEJ1975. */
static column_role role_with_equinox(span name) {
    char letters[MAX_NAME];
    span rest = squeeze(name, letters);
    column_role role = strip_one(&rest, "ra|alpha")       ? ROLE_RIGHT_ASCENSION
                       : strip_one(&rest, "dec|delta|de") ? ROLE_DECLINATION
                                                          : ROLE_NONE;
    return strip_one(&rest, "b18|b19|b20|j19|j20|fk4|fk5") ? role : ROLE_NONE;
}

/* SExtractor measures a position in several ways, and names each like XWIN_IMAGE. */
static bool find_sextractor_role(span name, column_meaning *meaning) {
    static const char *const axes[] = {"x", "y", "alpha", "delta"};
    static const char *const frames[] = {"_world", "_focal|_mama", "_image", "_image_dbl",
                                         "_b1950", "_sky",         "_j2000"};
    static const char *const methods[] = {"peak", "model", "psf", "", "win"};
    size_t axis = 0, method = COUNT_OF(methods);
    while (axis < COUNT_OF(axes) && !strip_one(&name, axes[axis]))
        axis++;
    for (size_t at = 0; at < COUNT_OF(methods); at++)
        if (method == COUNT_OF(methods) &&
            (methods[at][0] ? strip_one(&name, methods[at]) : starts_with(name, "_")))
            method = at;
    for (size_t frame = 0; frame < COUNT_OF(frames); frame++) {
        if (axis == COUNT_OF(axes) || method == COUNT_OF(methods) || !is_word(name, frames[frame]))
            continue;
        bool is_sky = axis >= 2 || (frame == 0 && meaning->unit.kind == UNIT_ANGLE);
        meaning->role = (column_role)((is_sky ? ROLE_RIGHT_ASCENSION : ROLE_X) + axis % 2);
        meaning->rank = (int)(RANK_CATALOGUE + frame * COUNT_OF(methods) + method);
        return true;
    }
    return false;
}

/* A UCD is the IVOA's word for what a column holds. */
static void apply_ucd(span ucd, column_meaning *meaning) {
    static const struct {
        const char *words;
        column_role role;
        int rank;
    } meanings[] = {{"pos.cartesian.x", ROLE_X, RANK_LOOSE},
                    {"pos.cartesian.y", ROLE_Y, RANK_LOOSE},
                    {"pos.cartesian.z", ROLE_Z, RANK_LOOSE},
                    {"pos.earth.lat", ROLE_LATITUDE, RANK_DESCRIBED},
                    {"pos.earth.lon", ROLE_LONGITUDE, RANK_DESCRIBED},
                    {"pos.eq.ra|pos_eq_ra|pos_eq_ra_main", ROLE_RIGHT_ASCENSION, RANK_DESCRIBED},
                    {"pos.eq.dec|pos_eq_dec|pos_eq_dec_main", ROLE_DECLINATION, RANK_DESCRIBED},
                    {"pos.galactic.lon|pos.supergalactic.lon|pos.ecliptic.lon|pos_gal_lon",
                     ROLE_RIGHT_ASCENSION, RANK_LOOSE},
                    {"pos.galactic.lat|pos.supergalactic.lat|pos.ecliptic.lat|pos_gal_lat",
                     ROLE_DECLINATION, RANK_LOOSE},
                    {"meta.id|meta.record", ROLE_ID, RANK_LOOSE}};
    bool is_main = ends_with(ucd, "main");
    span first = take_until(&ucd, ';');
    for (size_t at = 0; at < COUNT_OF(meanings); at++) {
        if (!is_word(first, meanings[at].words))
            continue;
        int rank = is_main && meanings[at].role != ROLE_ID ? RANK_MAIN : meanings[at].rank;
        bool has_frame = is_angle_role(meanings[at].role) && meanings[at].rank == RANK_LOOSE;
        if (has_frame)
            meaning->sky.kind = contains(first, "_") ? SKY_GALACTIC : frame_in_name(first).kind;
        if (has_frame || !is_coordinate_role(meaning->role) || rank > meaning->rank) {
            meaning->role = meanings[at].role;
            meaning->rank = rank;
        }
    }
}

static span bracketed_part(span name) {
    for (size_t at = 1; at < name.size; at++)
        if (is_one_of(name.start[at], "(["))
            return span_after(name, at);
    return span_of("");
}

/* A word of a name has to be unmistakable: the "h" of lat_h may be a height. */
static unit angle_unit_in_name(span name, column_role role) {
    for (bool is_first = true; name.size > 0; is_first = false) {
        span word = take_name_word(&name);
        if (is_word(word, "cycle|cycles|turn|turns") ||
            (is_first &&
             !is_word(word, "rad|h|hr|hours|rarad|derad|decrad|latrad|lonrad|radeg|rah")))
            continue;
        if (is_word(word, "rarad|derad|decrad|latrad|lonrad|radeg|rah"))
            strip_one(&word, "ra|dec|de|lat|lon");
        unit found = unit_of(word);
        bool is_hours = found.times == HOURS.times;
        if (found.kind == UNIT_ANGLE && (is_hours ? role == ROLE_RIGHT_ASCENSION : word.size > 2))
            return found;
    }
    return unit_of(span_of(""));
}

/* As in x_km. A short word after another name is more likely something else. */
static unit last_word_as_unit(span name, column_role role) {
    span last = span_of("");
    take_name_word(&name);
    for (span word; (word = take_name_word(&name)).size > 0;)
        last = word;
    unit found = unit_of(last);
    bool is_likely = last.size > 2 || is_word(last, "km|cm|mm|um|nm|ft|px") ||
                     (is_coordinate_role(role) && is_word(last, "m"));
    return found.kind == UNIT_LENGTH && is_likely ? found : unit_of(span_of(""));
}

static unit unit_in_name(span name, column_role role) {
    span brackets = bracketed_part(name);
    unit bracketed = unit_of(brackets), last = last_word_as_unit(name, role);
    if (is_known_unit(bracketed))
        return bracketed;
    if (!is_angle_role(role))
        return is_coordinate_role(role) && last.kind == UNIT_ABSENT ? bracketed : last;
    unit worded = angle_unit_in_name(name, role);
    if (is_known_unit(worded) || contains(brackets, "°") || contains(brackets, "2000") ||
        has_word(brackets, "j|b|icrs|fk|wgs|nad|etrs|gda|epsg|gps|n|s|e|w|north|east|x|y|dd|"
                           "decimal|generated|approx|approximate|center|centre|centroid|mean|"
                           "average|avg|start|end|required|optional"))
        return worded;
    last.kind = UNIT_UNKNOWN; /* lon_m may be metres, or a mean */
    return last.text.size > 0 ? last : bracketed;
}

column_meaning meaning_with(span name, span unit_text, span ucd) {
    column_meaning meaning = {.rank = RANK_EXACT, .unit = unit_of(unit_text)};
    name.size = name.size > MAX_NAME ? 0 : name.size;
    if (name.size > 0)
        meaning.role = exact_role(name);
    if (name.size > 0 && meaning.role == ROLE_NONE && !find_sextractor_role(name, &meaning)) {
        meaning.role = role_with_equinox(name);
        if (meaning.role == ROLE_NONE && !find_other_frame(name, &meaning))
            meaning.role = loose_role(name);
        meaning.rank = RANK_LOOSE;
    }
    if (is_sky_role(meaning.role) && meaning.sky.kind == SKY_UNSTATED)
        meaning.sky = frame_in_name(name);
    /* Where a catalogue gives an old equinox too, the present one is taken. */
    if (meaning.rank == RANK_EXACT && settled_frame(meaning.sky).kind != SKY_ICRS)
        meaning.rank = RANK_CATALOGUE;
    if (ucd.size > 0)
        apply_ucd(ucd, &meaning);
    meaning.is_unit_declared = meaning.unit.kind != UNIT_ABSENT;
    if (!meaning.is_unit_declared && name.size > 0)
        meaning.unit = unit_in_name(name, meaning.role);
    return meaning;
}

/* As in "l", "l (deg)" and "coord.l". */
static bool is_lettered(span name, const char *letter) {
    for (span rest = name; rest.size > 0;)
        name = take_until(&rest, '.');
    char letters[MAX_NAME];
    return is_keyword_with_suffixes(squeeze(name, letters), letter);
}

frame_kind frame_of_letters(span first, span second) {
    return is_lettered(first, "l") && is_lettered(second, "b")           ? SKY_GALACTIC
           : is_lettered(first, "lambda") && is_lettered(second, "beta") ? SKY_ECLIPTIC
                                                                         : SKY_UNSTATED;
}

column_meaning meaning_of(span name) {
    return meaning_with(name, span_of(""), span_of(""));
}
