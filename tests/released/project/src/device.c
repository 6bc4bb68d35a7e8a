/* boundc: no bound found */
void wait_for(volatile float *level) {
    while (*level < 1)
        ;
}

/* boundc-limit: O(n) */
/* boundc: O(retries), at most max(0, retries) steps; assumes trusted */
void retry(volatile float *level, int retries) {
    /* boundc-loop: retries */
    while (*level < 1)
        ;
}

/* boundc: can run for ever */
void spin(int flag) {
    while (flag == 1)
        ;
}
