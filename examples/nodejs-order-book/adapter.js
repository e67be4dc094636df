// nodejs-order-book behind matchproof's line protocol. It reports trades only.
//
//   npm install
//   matchproof init --engine "node adapter.js"
//   matchproof conform

const readline = require("node:readline");
const { OrderBook } = require("nodejs-order-book");

const TICKS_A_DOLLAR = 10000; // the book gets whole numbers
const TIF = { day: "GTC", ioc: "IOC", fok: "FOK" };
const STP = { newest: "EXPIRE_TAKER", oldest: "EXPIRE_MAKER", both: "EXPIRE_BOTH" };

let book, accounts, events;

function ticks(price) {
  if (price === undefined) return undefined;
  const [dollars, fraction = ""] = price.split(".");
  return Number(`${dollars}${fraction.padEnd(4, "0").slice(0, 4)}.${fraction.slice(4)}`);
}

// The book's response runs an order's fills together with those of the stops that it sets off.
// So the adapter listens to the methods that take an order, and to the one that fills it.
function listenedTo(book) {
  const takers = [];
  function whileTaking(method, takerOf) {
    const own = book[method];
    book[method] = (...given) => {
      takers.push(takerOf(...given));
      const result = own(...given);
      takers.pop();
      return result;
    };
  }
  whileTaking("_market", (options) => options.id);
  whileTaking("createLimitOrder", (response, side, id) => id);

  const processQueue = book.processQueue;
  book.processQueue = (...given) => {
    const result = processQueue(...given);
    for (const order of result.done) events.push(trade(takers.at(-1), order, order.size));
    if (result.partial) {
      events.push(trade(takers.at(-1), result.partial, result.partialQuantityProcessed));
    }
    return result;
  };
  return book;
}

function trade(taker, resting, qty) {
  const [buy, sell] = resting.side === "buy" ? [resting.id, taker] : [taker, resting.id];
  const price = (resting.price / TICKS_A_DOLLAR).toFixed(6);
  return { type: "trade", buy, sell, qty, price, remover: taker };
}

function order(command) {
  const tif = command.tif ?? "day";
  if (!TIF[tif]) return `no tif=${tif}`;
  if (command.stp && !STP[command.stp]) return `no stp=${command.stp}`;
  book.createOrder({
    type: (command.stop ? "stop_" : "") + (command.price === undefined ? "market" : "limit"),
    id: command.id,
    side: command.side,
    size: command.qty,
    price: ticks(command.price),
    stopPrice: ticks(command.stop),
    timeInForce: TIF[tif],
    postOnly: command.post_only,
    accountId: accounts.get(command.user),
    stpMode: STP[command.stp],
  });
}

// It gives a reason if the book cannot take the command.
function apply(command) {
  switch (command.type) {
    case "start":
      book = listenedTo(new OrderBook());
      accounts = new Map(); // each user's MPID
      return;
    case "user":
      accounts.set(command.name, command.mpid);
      return;
    case "order":
      return order(command);
    case "cancel":
      book.cancel(command.id);
      return;
    case "replace":
      book.modify(command.id, { size: command.qty, price: ticks(command.price) });
      return;
    case "restart":
      book = listenedTo(new OrderBook({ snapshot: book.snapshot() }));
      return;
    default:
      return `no ${command.type} command`;
  }
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  events = [];
  const error = apply(JSON.parse(line));
  console.log(JSON.stringify(error ? { error } : { events }));
});
