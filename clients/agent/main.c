#include "clients/agent/program.h"

int main(int argc, char **argv)
{
    return command_main(&agent_program, argc, argv);
}
