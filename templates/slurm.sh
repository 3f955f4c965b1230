#!/bin/sh
# The batch script of `quasidyn submit`, for every shard and for the merge.
# A site's #SBATCH lines go here, above the first command. The flags of `submit` override them.

# The warning before the time limit must not end the script while it is still setting up.
trap : USR2

# Load modules and set the environment here. Each CPU runs a trajectory of its own.
export OMP_NUM_THREADS=1

# This replaces the shell, so it comes last.
{{command}}
