/* The model in plain C, on one thread: the baseline for the engine's speed.
 *
 * Each end of a link knows where its twin is, so a cut takes constant time. Small networks look
 * links up in a bit matrix, and large ones search the shorter of the two lists.
 *
 * Arguments: N_A N_B KAPPA_A KAPPA_B SIGMA T_MAX REALIZATIONS
 * Output: nanoseconds per update, and the final mean k_aa, k_ab and k_bb. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct { uint32_t to, twin; } End;
typedef struct { End *ends; uint32_t k, capacity; } Node;

/* Lehmer's 128-bit multiplicative generator. */
static inline uint64_t next(__uint128_t *rng) { return (*rng *= 0xDA942042E4DD58B5u) >> 64; }
static inline uint32_t scale(uint64_t word, uint32_t n) { return (word >> 32) * n >> 32; }

static inline int listed(const Node *node, uint32_t other) {
    for (const End *end = node->ends; end < node->ends + node->k; end++)
        if (end->to == other) return 1;
    return 0;
}

static inline void attach(Node *node, uint32_t to, uint32_t twin) {
    if (node->k == node->capacity) {
        node->capacity = node->capacity ? 2 * node->capacity : 32;
        if (!(node->ends = realloc(node->ends, node->capacity * sizeof(End)))) abort();
    }
    node->ends[node->k++] = (End){to, twin};
}

static inline void detach(Node *nodes, Node *node, uint32_t place) {
    if (place == --node->k) return;
    End moved = node->ends[place] = node->ends[node->k];
    nodes[moved.to].ends[moved.twin].twin = place;
}

int main(int count, char **args) {
    if (count != 8) return 2;
    const uint32_t size_a = atol(args[1]), size_b = atol(args[2]), n = size_a + size_b;
    const long steps = atol(args[6]), realizations = atol(args[7]);
    const size_t stride = n <= 1 << 15 ? n / 64 + 1 : 0;
    uint64_t *matrix = malloc(8 * stride * n + 8), *odds = malloc(16 * (size_t)n);
    Node *nodes = calloc(n, sizeof(Node));
    for (size_t at = 0; at < 2 * (size_t)n; at++)
        odds[at] = 0x1p32 / (1 + pow(at / 2 / atof(args[3 + at % 2]), atof(args[5])));
    __uint128_t rng = (__uint128_t)0x2545F4914F6CDD1Du << 64 | 1;
    long total[3] = {0, 0, 0};

    const clock_t began = clock();
    for (long r = 0; r < realizations; r++) {
        memset(matrix, 0, 8 * stride * n);
        for (uint32_t i = 0; i < n; i++) nodes[i].k = 0;
        for (long left = steps * n; left; left--) {
            const uint64_t word = next(&rng);
            const uint32_t i = scale(word, n), k = nodes[i].k, introvert = i >= size_a;
            uint32_t j;
            if ((word & 0xFFFFFFFF) >= odds[2 * k + introvert]) {
                const uint32_t place = scale(next(&rng), k);
                const End cut = nodes[i].ends[place];
                detach(nodes, nodes + i, place);
                detach(nodes, nodes + (j = cut.to), cut.twin);
                total[introvert + (j >= size_a)]--;
            } else if (k + 1 < n) {
                for (int taken = 1; taken;) {
                    j = scale(next(&rng), n);
                    taken = j == i || (stride ? matrix[i * stride + j / 64] >> j % 64 & 1
                                       : k <= nodes[j].k ? listed(nodes + i, j) : listed(nodes + j, i));
                }
                attach(nodes + i, j, nodes[j].k);
                attach(nodes + j, i, k);
                total[introvert + (j >= size_a)]++;
            } else continue;
            if (!stride) continue;
            matrix[i * stride + j / 64] ^= UINT64_C(1) << j % 64;
            matrix[j * stride + i / 64] ^= UINT64_C(1) << i % 64;
        }
    }
    const double each = 2.0 / realizations;
    printf("%f %f %f %f\n", 1e9 * (clock() - began) / CLOCKS_PER_SEC / steps / n / realizations,
           each * total[0] / size_a, each * total[1] / n, each * total[2] / size_b);
}
