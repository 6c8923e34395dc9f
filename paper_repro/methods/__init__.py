"""Coefficients, quadrature rules and rational approximations; no time stepping."""
