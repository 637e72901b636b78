// What Wine 8 lacks of Windows 10 to load a library written in Rust, such as pydantic or calamine.
__declspec(dllimport) unsigned char SystemFunction036(void* bytes, unsigned long count);

__declspec(dllexport) int ProcessPrng(void* bytes, unsigned long long count) {
  return SystemFunction036(bytes, (unsigned long)count);  // RtlGenRandom
}
