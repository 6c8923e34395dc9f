# After a hard kill, redo the jobs that were running.
rerun-incomplete: true
show-failed-logs: true
# The default scheduler starts a linear-programming solver for every round of these short jobs.
scheduler: greedy
