/** A request waits up to four times before its commit. More in a row is a loop, which must let I/O through. */
const MOST_ROUNDS_IN_A_TURN = 4;

let ending: Promise<void> | undefined;
/** How often the waiting have been let go in this turn, while they are still running. */
let rounds = 0;

function leaveTurn(): void {
  if (!ending) rounds = 0;
}

/**
 * Resolves once the event loop has read all the requests that are waiting. Those that wait for it go
 * through each step together and are answered in one burst, which is far cheaper than one by one.
 * If they wait again at their next step, they wait only for each other, so a lone request loses no time.
 */
export function endOfTurn(): Promise<void> {
  ending ??= new Promise((resolve) => {
    function letGo(): void {
      ending = undefined;
      rounds++;
      resolve();
      // A tick that a microtask asks for comes after all the microtasks.
      queueMicrotask(() => process.nextTick(leaveTurn));
    }
    rounds %= MOST_ROUNDS_IN_A_TURN;
    if (rounds > 0) process.nextTick(letGo);
    else setImmediate(letGo);
  });
  return ending;
}
