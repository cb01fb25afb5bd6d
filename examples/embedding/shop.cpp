// How long is the queue of a shop with one, two or three clerks?
#include <tokenwarp/tokenwarp.hpp>

#include <iostream>

int main() try {
  tokenwarp::net_builder shop{"shop"};
  shop.param("clerks", 1);
  shop.place("waiting");
  shop.place("free").tokens("clerks");
  shop.transition("arrive").after("exponential(rate = 0.5)").put("waiting");
  shop.transition("serve").take("waiting").take("free").hold(1.5).put("free");
  shop.measure("queue", "mean(#waiting)");

  for (const int clerks : {1, 2, 3}) {
    const auto model =
        tokenwarp::model::from_text(shop.text(), tokenwarp::load_options{}.set("clerks", clerks));
    const auto result = model.run(tokenwarp::run_options{}.until(1e5).seed(7));
    const auto& queue = result.measure("queue");
    std::cout << clerks << ": " << queue.value.value() << " ± " << queue.half_width.value() << '\n';
  }
} catch (const tokenwarp::error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
