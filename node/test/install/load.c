/* load ADDON: opens an addon as Node.js does, and looks for its entry point. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    void *addon = dlopen(argv[1], RTLD_LAZY);
    if (addon && dlsym(addon, "napi_register_module_v1")) return 0;
    fprintf(stderr, "load: %s\n", dlerror());
    return 1;
}
