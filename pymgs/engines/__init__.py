"""The two engines. Each builds the same model and hands it to HiGHS."""
