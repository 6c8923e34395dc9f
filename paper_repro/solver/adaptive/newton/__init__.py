"""How are the stage equations solved? This folder alone holds the Jacobians and the factors."""
