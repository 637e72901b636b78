// Kernels for the emulator's own tests. Each is correct until a macro puts a fault into it.

// Each block writes the sum of its part of `values`.
extern "C" __global__ void __launch_bounds__(256) block_sums(const int* values, int* sums) {
    __shared__ int partial[8];
    int sum = values[blockIdx.x * blockDim.x + threadIdx.x];
    for (int distance = 16; distance; distance /= 2) sum += __shfl_down_sync(~0u, sum, distance);
    if (threadIdx.x % 32 == 0) partial[threadIdx.x / 32] = sum;
#if defined(DIVERGENT_BARRIER)
    if (threadIdx.x < 40) __syncthreads();
#elif defined(TWO_BARRIERS)
    if (threadIdx.x < 32) __syncthreads();
    else __syncthreads();
#elif defined(DIVERGENT_WARP)
    if (threadIdx.x % 2) __syncwarp();
    __syncthreads();
#elif !defined(NO_SYNCTHREADS)
    __syncthreads();
#endif
    if (threadIdx.x) return;
    for (unsigned warp = 1; warp < blockDim.x / 32; ++warp) sum += partial[warp];
#if defined(BLOCKS_RACE)
    sums[blockIdx.x == 3 ? 0 : blockIdx.x] = sum;
#elif defined(GLOBAL_OVERRUN)
    sums[blockIdx.x + 1] = sum;
#elif defined(GLOBAL_READ_OVERRUN)
    sums[blockIdx.x] = sum + values[gridDim.x * blockDim.x];
#elif defined(SIGNED_OVERFLOW)
    sums[blockIdx.x] = sum * 1000000;
#elif defined(MISALIGNED)
    sums[blockIdx.x] = sum + *reinterpret_cast<const long long*>(values + 1);
#elif defined(STATIC_SHARED_OVERRUN)
    int* volatile cell = partial + 8;
    *cell = sum;
    sums[blockIdx.x] = sum;
#else
    sums[blockIdx.x] = sum;
#endif
}

extern __shared__ __align__(16) int cells[];

// Each warp rotates its values by one lane, `steps` times, through shared memory.
extern "C" __global__ void rotate(int* values, int steps) {
    int& value = values[blockIdx.x * blockDim.x + threadIdx.x];
    unsigned next = threadIdx.x / 32 * 32 + (threadIdx.x + 1) % 32;
    for (int step = 0; step < steps; ++step) {
        cells[threadIdx.x] = value;
        __syncwarp();
        value = cells[next];
#if defined(SHUFFLE_FOR_SYNCWARP)
        value = __shfl_xor_sync(~0u, value, 0);
#elif !defined(NO_SYNCWARP)
        __syncwarp();
#endif
    }
#ifdef SHARED_OVERRUN
    if (threadIdx.x == 0) cells[blockDim.x] = 1;
#endif
}

struct Job {
    const int* values;
    unsigned long long* totals;
    int count;
};

// The sum, the largest and the union of the values, through atomics on shared and global memory.
template <class Total, int scale>
__global__ void totals(Job job) {
    __shared__ Total sum, largest;
    static __shared__ unsigned bits[1 << 1];
    if (threadIdx.x == 0) sum = largest = bits[0] = 0;
    __syncthreads();
    int stride = gridDim.x * blockDim.x;
    for (int i = blockIdx.x * blockDim.x + threadIdx.x; i < job.count; i += stride) {
        atomicAdd(&sum, scale * __ldg(job.values + i));
        atomicMax(&largest, job.values[i]);
        atomicOr(bits, job.values[i]);
    }
    __syncthreads();
    if (threadIdx.x) return;
    atomicAdd(job.totals, sum);
    atomicMax(job.totals + 1, largest);
    atomicOr(job.totals + 2, bits[0]);
}

// What a block finds in its shared memory before it writes there.
extern "C" __global__ void leftovers(int* found) {
    __shared__ volatile int fixed;
    extern __shared__ volatile int sized[];
    found[2 * blockIdx.x] = fixed;
    found[2 * blockIdx.x + 1] = sized[0];
    fixed = 1;
    sized[0] = 1;
}

// One thread writes a cell and one reads it. All of them use their stacks.
extern "C" __global__ void pass_on(int* cell, int writer, int reader) {
    int own[2];
    int* volatile thread = own;
    *thread = blockIdx.x * blockDim.x + threadIdx.x;
    __syncthreads();
    if (*thread == writer) cell[0] = 1;
    if (*thread == reader) cell[1] = cell[0];
    __syncthreads();
}

// The order in which threads start.
extern "C" __global__ void arrivals(unsigned* order, unsigned* count) {
    order[atomicAdd(count, 1)] = blockIdx.x * blockDim.x + threadIdx.x;
}
