/** Runs a job once changes have paused, and never twice at a time. */
export class Refresher {
  private pause?: NodeJS.Timeout;
  private isRunning = false;
  private isDue = false;

  /** The job must report its own failures. */
  constructor(
    private readonly job: () => Promise<void>,
    private readonly pauseMs: number,
  ) {}

  schedule(): void {
    this.dispose();
    this.pause = setTimeout(() => void this.run(), this.pauseMs);
  }

  dispose(): void {
    clearTimeout(this.pause);
    this.isDue = false;
  }

  private async run(): Promise<void> {
    this.isDue = this.isRunning;
    if (this.isRunning) return;
    this.isRunning = true;
    await this.job();
    this.finish();
  }

  private finish(): void {
    this.isRunning = false;
    if (this.isDue) void this.run();
  }
}
