// Playback, on a small synthesiser that needs no samples.

// Notes are handed to the synthesiser this many seconds before they sound, and no more than this many at once.
const [AHEAD, MOST_VOICES] = [0.4, 96];
const PARTIALS = [0, 1, 0.45, 0.22, 0.12, 0.06, 0.03];

class Player {
  #context; #wave; #output; #bus; #timer; #next; #origin;
  #position = START;
  speed = 1;
  isPlaying = false;

  // In the piece's own seconds.
  get time() {
    return this.#position + (this.isPlaying ? Math.max(this.#context.currentTime - this.#origin, 0) * this.speed : 0);
  }

  play() {
    if (!this.#context) {
      this.#context = new AudioContext();
      this.#wave = this.#context.createPeriodicWave(PARTIALS.map(() => 0), PARTIALS);
      this.#output = this.#context.createDynamicsCompressor();
      this.#output.connect(this.#context.destination);
    }
    this.#context.resume();
    this.#bus = this.#context.createGain();
    this.#bus.connect(this.#output);
    if (this.#position >= END) this.#position = START;
    [this.#origin, this.#next, this.isPlaying] = [this.#context.currentTime + 0.05, 0, true];
    this.#schedule();
    this.#timer = setInterval(() => this.#schedule(), 250 * AHEAD);
  }

  pause() {
    if (!this.isPlaying) return;
    [this.#position, this.isPlaying] = [Math.min(this.time, END), false];
    clearInterval(this.#timer);
    const bus = this.#bus;
    bus.gain.setTargetAtTime(0, this.#context.currentTime, 0.02);
    setTimeout(() => bus.disconnect(), 200);
  }

  // Goes on from `time`, at `speed`.
  seek(time, speed = this.speed) {
    const wasPlaying = this.isPlaying;
    this.pause();
    [this.#position, this.speed] = [time, speed];
    if (wasPlaying) this.play();
  }

  #schedule() {
    const [now, horizon] = [this.time, this.time + AHEAD * this.speed];
    if (now >= END) return this.pause();
    for (let voices = 0; piece.notes[this.#next]?.[0] < horizon; this.#next++) {
      const [start, , release, pitch, velocity] = piece.notes[this.#next];
      const end = Math.max(release, start + 0.06);
      if (end > now && voices++ < MOST_VOICES) this.#sound(Math.max(start, now), end, pitch, velocity);
    }
  }

  #sound(start, end, pitch, velocity) {
    const [on, off] = [start, end].map((time) => this.#origin + (time - this.#position) / this.speed);
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    const tone = new OscillatorNode(this.#context, { periodicWave: this.#wave, frequency });
    const envelope = new GainNode(this.#context, { gain: 0 });
    const peak = 0.03 + 0.13 * velocity / 127;
    envelope.gain.setTargetAtTime(peak, on, 0.004);
    envelope.gain.setTargetAtTime(0.25 * peak, Math.min(on + 0.03, off), 0.7);
    envelope.gain.setTargetAtTime(0, off, 0.03);
    tone.connect(envelope).connect(this.#bus);
    tone.start(on);
    tone.stop(off + 0.25);
  }
}
