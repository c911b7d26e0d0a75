"""Every number that was chosen by judgement or by trial, with what it trades against what.

There is a module for each layer, and in it a class for each method. The values are constants: users' settings are in
`planner.config`, and what differs between move-up policies is on the policy.
"""
