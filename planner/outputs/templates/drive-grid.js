// Paints drive times for any set of staffed posts. drive_grid.py describes the data.
const grid = page.grid;
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const landBits = bytes(grid.land);
const landPixels = [];
for (let pixel = 0; pixel < grid.size[0] * grid.size[1]; pixel++) {
  if (landBits[pixel >> 3] & (128 >> (pixel & 7))) landPixels.push(pixel);
}
const drivesBefore = grid.before.map(bytes);
const drives = { before: drivesBefore, after: grid.after.map((text, post) => (text ? bytes(text) : drivesBefore[post])) };

// For each cell of land: the minutes from the nearest staffed post, and 0 in reach, 1 in backup reach, 2 beyond.
function nearest(when, shift, units) {
  const steps = new Uint8Array(landPixels.length).fill(255);
  for (const [post, count] of Object.entries(units)) {
    const own = drives[when][post];
    if (count) for (let cell = 0; cell < steps.length; cell++) if (own[cell] < steps[cell]) steps[cell] = own[cell];
  }
  const [standard, backup] = shift[when].map((limit) => grid.minutes.findLastIndex((minutes) => minutes <= limit + grid.minutes[1] / 2));
  return {
    minutes: (cell) => grid.minutes[steps[cell]] * shift.factor,
    band: (cell) => (steps[cell] <= standard ? 0 : steps[cell] <= backup ? 1 : 2),
  };
}

// Returns the area painted, in km². `colourOf` gives 0xRRGGBB for a cell, or nothing.
function paint(overlay, colourOf) {
  const canvas = element("canvas", { width: grid.size[0], height: grid.size[1] });
  const image = new ImageData(...grid.size);
  const pixels = new DataView(image.data.buffer);
  let cells = 0;
  landPixels.forEach((pixel, cell) => {
    const colour = colourOf(cell);
    if (!colour) return;
    pixels.setUint32(4 * pixel, colour * 256 + 255);
    cells++;
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  overlay.setUrl(canvas.toDataURL());
  return cells * grid.cellKm2;
}
