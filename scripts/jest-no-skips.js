/** CI installs every system package, so a skipped test there is a failure. */
export default class NoSkips {
  #skipped = 0;

  onTestResult(_test, result) {
    this.#skipped += result.numPendingTests + result.numTodoTests;
  }

  getLastError() {
    if (!process.env.CI || this.#skipped === 0) return undefined;
    const message = `${this.#skipped} tests were skipped, which CI does not allow`;
    console.error(message);
    return new Error(message);
  }
}
