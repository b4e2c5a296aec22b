import { closeSync, openSync, writeFileSync } from "node:fs";

export class Lines {
  private readonly descriptor: number;
  private pending = "";

  constructor(path: string, header?: string) {
    this.descriptor = openSync(path, "w");
    if (header) this.add(header);
  }

  add(line: string): void {
    this.pending += `${line}\n`;
    if (this.pending.length > 1 << 16) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
  }

  private flush(): void {
    writeFileSync(this.descriptor, this.pending);
    this.pending = "";
  }
}
