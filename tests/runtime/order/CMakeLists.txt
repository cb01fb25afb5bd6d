tokenwarp_test(order tokenwarp_order)
