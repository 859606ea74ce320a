#include "daemon/commands.h"

int main(int argc, char **argv)
{
    return command_main(&placementd_command, argc, argv);
}
