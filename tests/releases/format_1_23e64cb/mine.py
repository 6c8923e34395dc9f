from paper_repro import GaussJacobi

label = "Doe & Roe"


def poles(alpha, k, n_steps, order):
    return GaussJacobi(k, 3 / k**2)
