/** Why a gesture cannot be done, as `cause; remedy`. The document is left as it was. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}
