"""Networks of single neurons on a quadratic model: the published one and the noisy one."""
