#include "clients/placectl/commands.h"

int main(int argc, char **argv)
{
    return command_main(&placectl_program, argc, argv);
}
