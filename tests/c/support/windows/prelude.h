/* Lets the tests be written as for POSIX. On Windows, the build includes this in each of them. */
#include <stdlib.h>

#define setenv(name, value, overwrite) _putenv_s(name, value)
#define unsetenv(name) _putenv_s(name, "")
