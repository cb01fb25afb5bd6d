tokenwarp_test(expr tokenwarp_expr)
