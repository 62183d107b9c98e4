// A method memoized argument by argument, and bound to its instance.
import { memoizeByArgument } from 'memokit';

class Prices {
  constructor(locale) {
    this.locale = locale;
    this.formatter = memoizeByArgument(this.formatter, this);
  }

  formatter(currency, maximumFractionDigits) {
    return new Intl.NumberFormat(this.locale, { style: 'currency', currency, maximumFractionDigits });
  }
}

const { formatter } = new Prices('en-US');
console.log(formatter('USD', 2).format(1234.5), formatter('USD', 0).format(99), formatter('USD', 2).format(5));
console.log(`3 prices, ${formatter.size()} formatters`);
