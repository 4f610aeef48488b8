/* Kernel body: gathers periodic images, filters them in floats, and writes the contacts. */
#include "kernels/images.h"

KERNEL void add_images(const np_frame *given, const double *columns, const uint32_t *indices,
                       size_t count, uint32_t first_code, np_images *images) {
    const np_frame frame = *given;
    const size_t number = images->offset_count - 1, first = images->count;
    const double *offset = images->offsets[number].offset;
    const vec offsets[3] = {v_all(offset[0]), v_all(offset[1]), v_all(offset[2])};
    const uint32_t forward = np_leading_shift(images->offsets[number].shift) > 0;
    size_t end = first;
    for (size_t at = 0; at < count; at += LANES) {
        vec placed[3], sum = v_all(0);
        for (size_t axis = 0; axis < 3; axis++) {
            vec from_origin = v_load(columns + axis * count + at) - frame.origin[axis];
            placed[axis] = (from_origin + offsets[axis]) * frame.scale;
            vec gap = v_max(v_max(-placed[axis], placed[axis] - frame.extent[axis]), v_all(0));
            sum += gap * gap;
        }
        unsigned near = ~v_at_most(v_all(frame.outside), sum) & lanes_for(count - at);
        lane_order order = order_of(near);
        for (size_t axis = 0; axis < 3; axis++)
            f_store_rounded(images->columns[axis] + end, v_arrange(placed[axis], order));
        vec_tags kept = tags_arrange(tags_load(indices + at), order);
        tags_store(images->codes + end, kept + first_code);
        tags_store(images->tags + end, kept + forward);
        end += np_count_bits(near);
    }
    memset(images->offset_numbers + first, (int)number, NP_LEAF_SIZE);
    images->count = end;
}

INLINE bool filter_words(const np_frame *frame, const np_images *images, uint32_t least_tag,
                         np_atom_contacts *found, uint64_t *unsure) {
    vec_floats point[3];
    for (size_t axis = 0; axis < 3; axis++)
        point[axis] =
            f_all((float)((found->atom->point[axis] - frame->origin[axis]) * frame->scale));
    const vec_floats inside = f_all(frame->inside), outside = f_all(frame->outside);
    size_t total = 0;
    uint64_t any_unsure = 0;
    for (size_t first = 0, count = images->count; first < count; first += 64) {
        uint64_t far = 0, sure = 0;
#pragma GCC unroll 8
        for (size_t lane = 0; lane < 64; lane += FLOAT_LANES) {
            size_t at = first + lane;
            vec_floats x = point[0] - f_load(images->columns[0] + at);
            vec_floats y = point[1] - f_load(images->columns[1] + at);
            vec_floats z = point[2] - f_load(images->columns[2] + at);
            vec_floats sum = f_multiply_add(z, z, f_multiply_add(y, y, x * x));
            far |= (uint64_t)f_at_most(outside, sum) << lane;
            sure |= (uint64_t)f_at_most(sum, inside) << lane;
            if (least_tag)
                far |= (uint64_t)w_nonzero((vec_words)(w_load(images->tags + at) < least_tag) & 1)
                       << lane;
        }
        uint64_t near = found->images[first / 64] = ~far & np_first_rows(count - first);
        any_unsure |= unsure[first / 64] = near & ~sure;
        total += np_count_bits(near);
    }
    found->count = total;
    return any_unsure != 0;
}

KERNEL bool filter_images(const np_frame *frame, const np_images *images, uint32_t least_tag,
                          np_atom_contacts *found, uint64_t unsure[NP_IMAGE_WORDS]) {
    return least_tag ? filter_words(frame, images, least_tag, found, unsure)
                     : filter_words(frame, images, 0, found, unsure);
}

KERNEL void list_codes(const np_images *images, const np_atom_contacts *found, uint32_t *codes) {
    for (size_t first = 0, count = images->count; first < count; first += 64) {
        uint64_t word = found->images[first / 64];
#pragma GCC unroll 16
        for (size_t lane = 0; lane < 64; lane += FLOAT_LANES) {
            unsigned bits = word >> lane & ((1u << FLOAT_LANES) - 1);
            *(unaligned_words *)codes = w_compress(w_load(images->codes + first + lane), bits);
            codes += np_count_bits(bits);
        }
    }
}

/* The Euclidean lengths of packed 3-D vectors. The last step overlaps the one before. */
INLINE void measure_vectors(const double *vectors, size_t count, double *lengths) {
    bool safe = count >= LANES;
    for (size_t next = 0; safe && next < count; next += LANES) {
        size_t at = np_min_size(next, count - LANES);
        vec sum = v_all(0);
        for (size_t axis = 0; axis < 3; axis++) {
            vec component = v_coordinates(vectors + 3 * at, 3, axis);
            sum = axis ? sum + component * component : component * component;
        }
        safe = v_between(ALL_LANES, v_all(0x1p-900), sum, v_all(DBL_MAX)) == ALL_LANES;
        v_store(lengths + at, v_sqrt(sum));
    }
    for (size_t at = 0; !safe && at < count; at++)
        lengths[at] = np_vector_length(NP_L2, 2, vectors + 3 * at);
}

typedef double four_doubles __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t four_integers __attribute__((vector_size(32), aligned(8), may_alias));
#define DOUBLES_AT(place) (*(const four_doubles *)(place))
#define INTEGERS_AT(place) (*(const four_integers *)(place))

/* Each vector and shift is stored with a fourth entry, which the next contact writes over. */
KERNEL void write_contacts(const np_code_book *given, const np_atom *from, const uint32_t *codes,
                           size_t count, const nearpair_contacts *out, size_t place) {
    const np_code_book book = *given;
    const four_doubles point = DOUBLES_AT(from->point);
    const four_integers moved = INTEGERS_AT((const char *)from + offsetof(np_atom, moved));
    int64_t *i = out->i + place, *j = out->j + place, *shifts = out->shift + 3 * place;
    double *vectors = out->vector + 3 * place;
    four_doubles vector;
    four_integers shift;
    for (size_t at = 0;;) {
        const np_atom *to = &book.atoms[np_index_in_code(codes[at], book.index_bits)];
        const np_image *image = &book.images[np_image_in_code(codes[at], book.index_bits)];
        vector = ((DOUBLES_AT(to->point) + DOUBLES_AT(image->ahead)) -
                  (point + DOUBLES_AT(image->back))) +
                 DOUBLES_AT(image->after);
        if (__builtin_expect(to == from, 0))
            vector = DOUBLES_AT(image->offset);
        shift = INTEGERS_AT(image->shift) + moved -
                INTEGERS_AT((const char *)to + offsetof(np_atom, moved));
        j[at] = to->row;
        if (++at == count)
            break;
        *(four_doubles *)vectors = vector;
        *(four_integers *)shifts = shift;
        vectors += 3;
        shifts += 3;
    }
    for (int axis = 0; axis < 3; axis++) {
        vectors[axis] = vector[axis];
        shifts[axis] = shift[axis];
    }
    int64_t row = from->row;
    for (size_t at = 0; at < count; at++)
        i[at] = row;
    measure_vectors(out->vector + 3 * place, count, out->distance + place);
}

static const np_image_kernels image_kernels = {add_images, filter_images, list_codes,
                                               write_contacts};
