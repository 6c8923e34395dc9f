/* The step of docs/own_code.md, on D^0.5 y = -y with y(0) = 1 and 250 steps.
   It reads p, then a_0 .. a_p, then the pairs gamma, eta, and prints y(1). */
#include <math.h>
#include <stdio.h>

int main(void) {
    enum { N = 250 };
    double a[7], gamma[64], eta[64], c = 0, h_alpha = sqrt(1.0 / N);
    double v[7] = {0}, u[64][7] = {{0}}; /* index i is step n - i */
    int p, k = 0;
    if (scanf("%d", &p) != 1) return 1;
    for (int i = 0; i <= p; i++)
        if (scanf("%lf", &a[i]) != 1) return 1;
    while (scanf("%lf %lf", &gamma[k], &eta[k]) == 2)
        if (isinf(eta[k])) c = gamma[k]; else k++;

    for (int n = 1; n <= N; n++) {
        double d = 0, w = c, known = 0, r[64];
        for (int i = p; i > 0; i--) d += a[i] * (v[i] = v[i - 1]);
        for (int j = 0; j < k; j++) {
            r[j] = 0;
            for (int i = p; i > 0; i--) r[j] += a[i] * (u[j][i] = u[j][i - 1]);
            w += gamma[j] / (eta[j] + a[0]);
            known += gamma[j] * r[j] / (eta[j] + a[0]);
        }
        v[0] = (known - w * d - h_alpha) / (w * a[0] + h_alpha);
        if (p == 2 && n == 1) v[0] *= 1.5; /* the starting term */
        for (int j = 0; j < k; j++) u[j][0] = (a[0] * v[0] + d - r[j]) / (eta[j] + a[0]);
    }
    printf("%.17g\n", 1 + v[0]);
    return 0;
}
