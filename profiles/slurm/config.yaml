# For the atlas: ./run snakemake --profile profiles/slurm atlas
# Add your site's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 50
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 10
# A cell takes about a second, so each submitted job runs a batch of them. Without
# a limit on its cores, it would ask for one core for each cell of the batch.
cores: 1
groups:
  - atlas_cell=atlas
group-components:
  - atlas=12
