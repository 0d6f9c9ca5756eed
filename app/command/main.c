#include <stdio.h>

int main(void) {
    fputs("tookima: this build has no compiler yet\n", stderr);
    return 2;
}
