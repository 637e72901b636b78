// The templates that generated code uses: a kernel's entry point, and its shared variables.
#pragma once

namespace emulator {

// `Holder` is a struct, made for one declaration, whose members are the variables declared.
template <class Holder>
Holder& shared() {
    static char key;
    return *static_cast<Holder*>(static_shared(&key, sizeof(Holder)));
}

// A reference to the scheduler's pointer, so that one made outside a function follows the blocks.
template <class Array>
auto& dynamic_shared() {
    using Pointer = decltype(+*static_cast<Array*>(nullptr));
    return reinterpret_cast<const Pointer&>(position.dynamic_shared);
}

template <class T>
constexpr bool is_pointer = false;
template <class T>
constexpr bool is_pointer<T*> = true;

// Copies an argument, since the host need not have aligned it.
template <class T>
T argument(const void* bytes) {
    alignas(T) char aligned[sizeof(T)];
    __builtin_memcpy(aligned, bytes, sizeof(T));
    return *reinterpret_cast<T*>(aligned);
}

template <auto kernel, class = decltype(kernel)>
struct Kernel;

template <auto kernel, class... Parameter>
struct Kernel<kernel, void (*)(Parameter...)> {
    template <Size... index>
    static void run([[maybe_unused]] void** arguments) {
        kernel(argument<Parameter>(arguments[index])...);
    }
    static constexpr Size count = sizeof...(Parameter);
    static constexpr Size sizes[count + 1] = {sizeof(Parameter)...};
    static constexpr bool pointers[count + 1] = {is_pointer<Parameter>...};
    static constexpr Entry entry = {run<__integer_pack(count)...>, count, sizes, pointers};
};

}  // namespace emulator
