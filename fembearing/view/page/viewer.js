// The report's 3D view. It draws with a depth buffer of its own, so it needs no WebGL and prints as it looks.
"use strict";
(() => {
  const scene = JSON.parse(document.getElementById("scene").textContent);
  const [canvas, choice, playing, slider, caption, motion] =
    ["view", "state", "play", "scale", "caption", "motion"].map((id) => document.getElementById(id));
  const context = canvas.getContext("2d"), { width, height } = canvas;
  const image = context.createImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  // For each pixel: how near it is, whose it is, and which way its face looks.
  const depths = new Float32Array(width * height), owners = new Int32Array(width * height);
  const normals = new Int8Array(3 * width * height);
  const unpack = (text, Type) => new Type(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const mix = (a, s, b, t) => a.map((value, i) => s * value + t * b[i]);
  const ink = (r, g, b) => (255 << 24) | (b << 16) | (g << 8) | r;
  const blend = (old, [r, g, b], part) =>
    ink((old & 255) * (1 - part) + r * part, (old >> 8 & 255) * (1 - part) + g * part, (old >> 16 & 255) * (1 - part) + b * part);
  const items = scene.items.map((item) => {
    const points = Float32Array.from(unpack(item.points, Int16Array), (value) => value / scene.grid);
    const Index = points.length / 3 <= 65536 ? Uint16Array : Uint32Array;
    return { ...item, points, moves: unpack(item.moves, Int8Array), triangles: unpack(item.triangles, Index), lines: unpack(item.lines, Index) };
  });
  const INK = "#1f2933", EDGE = [31, 41, 51], LAST = 63;
  let turn = 0.7, tilt = 0.42, zoom = 1, phase = 1, fit = { size: 1, x: 0, y: 0 }, letter = 26;

  function camera() {
    const [east, north, up] = scene.frame;
    const towards = mix(east, Math.sin(turn), north, -Math.cos(turn));
    return [mix(east, Math.cos(turn), north, Math.sin(turn)),
            mix(up, Math.cos(tilt), towards, -Math.sin(tilt)), mix(towards, Math.cos(tilt), up, Math.sin(tilt))];
  }

  function project(point, axes) {
    const size = zoom * fit.size;
    return [fit.x + size * dot(point, axes[0]), fit.y - size * dot(point, axes[1]), size * dot(point, axes[2])];
  }

  // Each point's place on the screen, its depth, and its place on the colour scale.
  function posed(item, view, factor, axes) {
    const count = item.points.length / 3, out = new Float32Array(4 * count), point = [0, 0, 0];
    const step = item.steps[view.state] || 0;
    for (let i = 0; i < count; i++) {
      let square = 0;
      for (let k = 0; k < 3; k++) {
        const move = step && step * item.moves[3 * (view.state * count + i) + k];
        point[k] = item.points[3 * i + k] + factor * move;
        square += move * move;
      }
      out.set(project(point, axes), 4 * i);
      out[4 * i + 3] = Math.min(1, Math.sqrt(square) / (view.top || 1)) * LAST;
    }
    return out;
  }

  // The least and the greatest x, y and depth.
  function extent(poses) {
    const low = [Infinity, Infinity, Infinity], high = low.map((value) => -value);
    for (const pose of poses) {
      for (let i = 0; i < pose.length; i++) {
        if (i % 4 < 3) [low[i % 4], high[i % 4]] = [Math.min(low[i % 4], pose[i]), Math.max(high[i % 4], pose[i])];
      }
    }
    return [low, high];
  }

  function fitted() {
    const axes = camera(), marked = scene.points.map(({ point }) => project(point, axes));
    const [low, high] = extent([...marked, ...items.map((item) => posed(item, {}, 0, axes))]);
    const labels = [...scene.points, ...scene.views.flatMap((view) => [...view.names || [], ...view.loads || []])];
    context.font = `${letter}px system-ui, sans-serif`;
    const margin = Math.max(0.15 * width, ...labels.map(({ label }) => context.measureText(label).width + 1.4 * letter));
    const size = Math.min(Math.max(0.48 * width, width - 2 * margin) / (high[0] - low[0]), 0.8 * height / (high[1] - low[1]), 2 * height);
    return { size, x: width / 2 - size * (low[0] + high[0]) / 2, y: 0.46 * height - size * (low[1] + high[1]) / 2 };
  }

  // With no colour, it takes those of its corners. A ghost shows only where something hides it.
  function triangle(p, a, b, c, colour, owner, ghost) {
    const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2], area = ux * vy - uy * vx;
    if (!area) return;
    const length = Math.sign(area) * Math.hypot(uy * vz - uz * vy, uz * vx - ux * vz, area);
    const nx = (uy * vz - uz * vy) / length, ny = (uz * vx - ux * vz) / length, nz = area / length;
    const light = 0.68 + 0.32 * Math.abs(-0.3 * nx - 0.6 * ny + 0.74 * nz);
    const left = Math.max(0, Math.ceil(Math.min(p[a], p[b], p[c]))), right = Math.min(width - 1, Math.max(p[a], p[b], p[c]));
    const bottom = Math.min(height - 1, Math.max(p[a + 1], p[b + 1], p[c + 1]));
    for (let y = Math.max(0, Math.ceil(Math.min(p[a + 1], p[b + 1], p[c + 1]))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s = ((x - p[a]) * vy - (y - p[a + 1]) * vx) / area, t = ((y - p[a + 1]) * ux - (x - p[a]) * uy) / area;
        if (s < -1e-4 || t < -1e-4 || s + t > 1.0001) continue;
        const depth = p[a + 2] + s * uz + t * vz, at = y * width + x;
        if (ghost && owners[at] !== owner) {
          pixels[at] = blend(pixels[at], colour, 0.45);
          owners[at] = owner;
        }
        if (ghost || depth <= depths[at]) continue;
        const level = Math.round(p[a + 3] + s * (p[b + 3] - p[a + 3]) + t * (p[c + 3] - p[a + 3]));
        const [r, g, blue] = colour || scene.scales.motion[level] || scene.scales.motion[0];
        depths[at] = depth;
        owners[at] = owner;
        normals[3 * at] = 100 * nx;
        normals[3 * at + 1] = 100 * ny;
        normals[3 * at + 2] = 100 * nz;
        pixels[at] = ink(r * light, g * light, blue * light);
      }
    }
  }

  // Darkens the pixels where another item starts, or the surface folds or steps back.
  function outline() {
    const differ = (a, b) => {
      if (owners[a] !== owners[b]) return true;
      if (owners[a] < 0) return false;
      const cosine = normals[3 * a] * normals[3 * b] + normals[3 * a + 1] * normals[3 * b + 1] + normals[3 * a + 2] * normals[3 * b + 2];
      return cosine < 8000 || Math.abs(depths[a] - depths[b]) * normals[3 * a + 2] > 400;
    };
    for (let at = 0; at < width * (height - 1); at++) {
      if (differ(at, at + 1) || differ(at, at + width)) pixels[at] = blend(pixels[at], EDGE, 0.7);
    }
  }

  function line(p, a, b, colour, ghost) {
    const steps = Math.min(4000, Math.ceil(Math.hypot(p[b] - p[a], p[b + 1] - p[a + 1]))) || 1;
    for (let i = 0; i < steps; i++) {
      const t = i / steps, x = Math.round(p[a] + t * (p[b] - p[a])), y = Math.round(p[a + 1] + t * (p[b + 1] - p[a + 1]));
      if (x < 0 || y < 0 || x >= width - 2 || y >= height - 2) continue;
      for (let k = 0; k < 9; k++) {
        const at = (y + Math.floor(k / 3)) * width + x + k % 3;
        if (p[a + 2] + t * (p[b + 2] - p[a + 2]) + 3 >= depths[at]) pixels[at] = ink(...colour);
        else if (ghost) pixels[at] = blend(pixels[at], colour, 0.2);
      }
    }
  }

  function stroke(colour, thickness, ...places) {
    context.strokeStyle = context.fillStyle = colour;
    context.lineWidth = thickness;
    context.beginPath();
    for (const [x, y] of places) context.lineTo(x, y);
    context.stroke();
  }

  function arrow(from, to, colour, thickness) {
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    const barb = (side) => [to[0] - 14 * Math.cos(angle + side), to[1] - 14 * Math.sin(angle + side)];
    stroke(colour, thickness, from, to, barb(0.4), to, barb(-0.4));
  }

  // Lines that fit a width. They break after a space or a name's punctuation, and within a word only if they must.
  function wrapped(text, room) {
    const fits = (line) => context.measureText(line.trim()).width <= room, lines = [""];
    for (const piece of text.split(/(?<=[ ./_-])(?!%)/).flatMap((word) => (fits(word) ? [word] : [...word]))) {
      if (!fits(lines.at(-1) + piece)) lines.push("");
      lines[lines.length - 1] += piece;
    }
    return lines.map((line) => line.trim());
  }

  // Labels stand in a column on each side of the machine, with a line to their place.
  function callouts(labels, [low, high]) {
    const pitch = 1.15 * letter, gap = 0.3 * letter, floor = height - 3.6 * letter;
    for (const side of [-1, 1]) {
      const room = Math.max(0.1 * width, (side < 0 ? low[0] : width - high[0]) - 0.8 * letter - 8);
      const x = side < 0 ? room + 8 : width - room - 8;
      const column = labels.filter(({ at }) => (at[0] < (low[0] + high[0]) / 2 ? -1 : 1) === side).sort((a, b) => a.at[1] - b.at[1]);
      const texts = column.map(({ text }) => wrapped(text, room));
      let free = letter, needed = texts.reduce((sum, lines) => sum + lines.length * pitch + gap, 0);
      column.forEach(({ at, colour }, i) => {
        const y = Math.max(free, Math.min(at[1] - letter, floor - needed));
        free = y + texts[i].length * pitch + gap;
        needed -= free - y;
        stroke(INK, 1.5, at, [x - 6 * side, y]);
        context.fillRect(at[0] - 4, at[1] - 4, 8, 8);
        Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 6, textAlign: side < 0 ? "right" : "left" });
        for (const write of ["strokeText", "fillText"]) texts[i].forEach((line, k) => context[write](line, x, y + 0.3 * letter + k * pitch));
      });
    }
    context.textAlign = "left";
  }

  // The middle of whichever of some items is nearest the eye.
  function nearest(poses) {
    const middles = poses.map((pose) => extent([pose])).map(([low, high]) => mix(low, 0.5, high, 0.5));
    return middles.reduce((best, each) => (each[2] > best[2] ? each : best));
  }

  // Of the pixels that show some items, the one nearest their middle. None if they are hidden.
  function showing(chosen) {
    const wanted = new Set(chosen), seen = [];
    for (let y = 4; y < height - 4; y += 4) {
      for (let x = 4; x < width - 4; x += 4) {
        const at = y * width + x, owner = owners[at];
        if (wanted.has(owner) && [-4, 4, -4 * width, 4 * width].every((step) => owners[at + step] === owner)) seen.push([x, y]);
      }
    }
    const middle = [0, 1].map((k) => seen.reduce((sum, pixel) => sum + pixel[k], 0) / seen.length);
    const far = (pixel) => Math.hypot(pixel[0] - middle[0], pixel[1] - middle[1]);
    return seen.length ? seen.reduce((best, pixel) => (far(pixel) < far(best) ? pixel : best)) : null;
  }

  function overlay(view, factor, axes, poses) {
    const place = (marker) => mix(marker.point, 1, marker.moves[view.state] || [0, 0, 0], factor);
    context.font = `${letter}px system-ui, sans-serif`;
    context.lineJoin = "round";
    const labels = scene.points.map((marker) => ({ text: marker.label, at: project(place(marker), axes), colour: INK }));
    for (const { point, share } of view.bonds || []) {
      context.beginPath();
      context.arc(...project(point, axes).slice(0, 2), 0.8 * letter, 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: `rgb(${scene.scales.share[Math.round(LAST * share)]})`, strokeStyle: INK, lineWidth: 2 });
      context.fill();
      context.stroke();
    }
    for (const { label, items: chosen, point } of view.names || []) {
      const at = point ? project(point, axes) : showing(chosen) || nearest(chosen.map((i) => poses[i]));
      labels.push({ text: label, at, colour: "#9c1518" });
    }
    for (const load of view.loads || []) {
      const tail = project(mix(place(load), 1, load.direction, -0.15), axes);
      arrow(tail, project(place(load), axes), "#d61f26", 6);
      labels.push({ text: load.label, at: tail, colour: "#d61f26" });
    }
    callouts(labels, extent(poses));
    const origin = [2.9 * letter, height - 2.4 * letter];
    [0, 1, 2].forEach((k) => {
      const at = (reach) => [origin[0] + reach * letter * axes[0][k], origin[1] - reach * letter * axes[1][k]];
      arrow(origin, at(1.7), "#5c6975", 3);
      context.fillText("xyz"[k], at(2.3)[0] - 0.25 * letter, at(2.3)[1] + 0.25 * letter);
    });
    if (!view.range) return;
    const length = context.measureText(view.range).width, left = width - length - 0.7 * letter;
    scene.scales[view.shares ? "share" : "motion"].forEach((colour, i) => {
      context.fillStyle = `rgb(${colour})`;
      context.fillRect(left + i * length / (LAST + 1), height - 1.2 * letter, length / (LAST + 1) + 1, 0.6 * letter);
    });
    context.fillStyle = INK;
    context.fillText(view.range, left, height - 1.6 * letter);
  }

  function draw() {
    const view = scene.views[choice.selectedIndex], gain = 2 ** slider.value;
    const factor = phase * gain * (view.factor || 0), axes = camera();
    const poses = items.map((item) => posed(item, view, factor, axes));
    const colours = items.map(({ kind, colour }, i) => {
      if (!view.shares) return kind === "body" && view.range ? null : colour;
      return kind === "arm" ? colour : scene.scales.share[Math.round(LAST * view.shares[i])];
    });
    // Small parts that give way much show through the bodies.
    const ghosts = items.map(({ kind }, i) => kind !== "body" && view.shares?.[i] > 0.2);
    const faces = ({ triangles: t }, i, ghost) => {
      for (let k = 0; k < t.length; k += 3) triangle(poses[i], 4 * t[k], 4 * t[k + 1], 4 * t[k + 2], colours[i], i, ghost);
    };
    pixels.fill(0xffffffff);
    depths.fill(-Infinity);
    owners.fill(-1);
    items.forEach((item, i) => faces(item, i, false));
    outline();
    items.forEach((item, i) => ghosts[i] && faces(item, i, true));
    items.forEach(({ lines, kind }, i) => {
      if (kind === "patch" && view.shares) return;
      const colour = view.shares && !ghosts[i] && kind === "spring" ? [150, 160, 170] : colours[i];
      for (let k = 0; k < lines.length; k += 2) line(poses[i], 4 * lines[k], 4 * lines[k + 1], colour, ghosts[i]);
    });
    context.putImageData(image, 0, 0);
    letter = Math.max(26, Math.min(40, 11 * width / canvas.clientWidth));
    overlay(view, factor, axes, poses);
    motion.hidden = !view.factor;
    caption.className = view.times ? "" : "printed";
    caption.textContent = view.caption + (view.times ? `, deformation × ${Number((gain * view.times).toPrecision(3))}` : "") + ".";
  }

  function animate(time) {
    phase = playing.checked ? Math.cos(time / 220) : 1;
    draw();
    if (playing.checked) requestAnimationFrame(animate);
  }

  scene.views.forEach((view) => choice.add(new Option(view.caption)));
  choice.onchange = () => {
    if (Boolean(scene.views[choice.selectedIndex].mode) !== playing.checked) playing.click();
    draw();
  };
  slider.oninput = draw;
  playing.onchange = () => requestAnimationFrame(animate);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    turn -= event.movementX / 150;
    tilt = Math.max(-1.57, Math.min(1.57, tilt + event.movementY / 150));
    if (!playing.checked) draw();
  };
  canvas.onwheel = (event) => {
    if (!event.shiftKey && !event.ctrlKey) return;
    event.preventDefault();
    zoom = Math.max(0.3, Math.min(20, zoom * ((event.deltaY || event.deltaX) < 0 ? 1.15 : 1 / 1.15)));
    draw();
  };
  fit = fitted();
  draw();
})();
