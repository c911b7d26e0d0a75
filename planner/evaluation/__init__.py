"""From a deployment to its figures, intervals and verdicts. docs/methods.md says what they mean.

| File | Job |
|---|---|
| `simulate.py` | From a study and a deployment to a `Plan`. Start here. |
| `deployments.py`, `posting_order.py` | From whatever a user gives to a posting order for each shift |
| `basis.py`, `sampler.py` | Which calls judge each shift; and those calls, drawn once |
| `judge.py` | Replaying them |
| `observation.py`, `responses.py`, `busy.py` | What a replay did for each call, and how busy it kept the units |
| `intervals.py` | Means and their 95% intervals |
| `clauses.py`, `requirements.py`, `months.py` | A contract: the calls of each clause, its result, and a bad month |
| `figures.py`, `workload.py` | The figures and verdicts of a `Plan` |
| `kind_figures.py`, `survival.py` | Those of each kind of unit; survivors of cardiac arrest |
| `disclosure.py` | Which of those figures privacy withholds, and which of the log's |
| `summary.py`, `notes.py` | Its words |
| `today.py` | Today's deployment beside a plan |
| `history.py`, `accreditation.py` | Response times as logged |
| `validation.py`, `findings.py` | The model beside the log, and why they differ |
| `kind_checks.py` | Each kind of unit beside the log, and which came first |
| `who_came.py`, `model_error.py` | The log's own closures; and from the misses there, how far to trust a change |
| `calibration.py` | The fitted travel times beside trips that the fit did not see |
| `fire_stations.py` | How often firefighters would arrive before the ambulance |
"""
