const MAX_STEPS = 200;

/** The steps before and after the current one. */
export class History<T> {
  private readonly past: T[] = [];
  private future: T[] = [];

  get canUndo(): boolean {
    return this.past.length > 0;
  }

  get canRedo(): boolean {
    return this.future.length > 0;
  }

  /** The user has gone on from this step. */
  leave(current: T): void {
    this.past.push(current);
    if (this.past.length > MAX_STEPS) this.past.shift();
    this.future = [];
  }

  undo(current: T): T | undefined {
    if (this.canUndo) this.future.push(current);
    return this.past.pop();
  }

  redo(current: T): T | undefined {
    if (this.canRedo) this.past.push(current);
    return this.future.pop();
  }
}
