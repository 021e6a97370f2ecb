/** libxml2 is being loaded, or reloaded after a crash. Not a `TreeshiftError`: the payload and the policy are valid. */
export class ValidatorLoadingError extends Error {
  /** Resolves when a retry can succeed. */
  readonly loaded: Promise<void>;

  constructor(loaded: Promise<void>) {
    super('the XSD validator is still loading');
    this.loaded = loaded;
  }
}
