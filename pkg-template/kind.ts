/** A value's built-in class, such as `Map`. Unlike `instanceof`, this sees across a test runner's realms. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1)
}
