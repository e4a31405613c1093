
/** The panels of a run, and the controls above them. */
class Pictures {
  constructor(model, container) {
    this.model = model;
    this.stale = new Set();
    this.settings = {change: false, ownScale: false, section: 0, cutAway: false,
                     refresh: camera => this.refresh(camera)};
    this.setShot(model.shots.length - 1);
    this.stages = (model.dimension === 2 ? planeStages : solidStages)(model, this.settings);
    this.panels = [new GeometryPanel(this.stages.geometry, this.settings)];
    if (model.shots.length)
      this.addFieldPanels();
    container.append(this.controls(), this.hint(),
                     element('section', {}, ...this.panels.map(panel => panel.figure)));
    this.panels.forEach(panel => panel.draw());
  }

  addFieldPanels() {
    const {model, stages} = this;
    const add = (stage, ...fields) => {
      fields = fields.filter(field => field.layer);
      if (fields.length)
        this.panels.push(new FieldPanel(stage, this.settings, fields));
    };
    const field = (title, name, media, options) => new Field(model, title, [name], media, options);
    const inBothMedia = (...quantities) => {
      const places = stages.both ? [[stages.both, ['rock', 'fractures']]]
                                 : [[stages.rock, ['rock']], [stages.fractures, ['fractures']]];
      for (const [stage, media] of places)
        add(stage, ...quantities.map(([title, name]) => field(title, name, media)));
    };
    const head = ['Piezometric head', 'head'];
    if (stages.both) {
      inBothMedia(['Pressure', 'pressure']);
      inBothMedia(head);
    } else {
      inBothMedia(['Pressure', 'pressure'], head);
    }
    const components = [...model.axes.slice(0, model.dimension)].map((axis, d) =>
      field(`Displacement along ${axis}`, `displacement_${d}`, ['rock'], {isSigned: true}));
    add(stages.rock, new Field(model, 'Displacement', components.map(c => c.names[0]), ['rock'],
                               {ramp: SIZE_RAMP}), ...components);
    add(stages.fractures, field('Broken rock', 'broken', ['fractures'], {ramp: SIZE_RAMP}));
    add(stages.fractures, field('Aperture', 'aperture', ['fractures'], {spansDecades: true}));
    add(stages.fractures, field('Slip', 'slip', ['fractures'], {ramp: SIZE_RAMP}),
        field('Contact', 'state', ['fractures'], {categories: ['open', 'closed', 'slipping']}));
    inBothMedia(['Temperature', 'temperature']);
    inBothMedia(['Concentration', 'concentration']);
  }

  setShot(shot) {
    const removed = {rock: this.model.removed('rock', shot),
                     fractures: this.model.removed('fractures', shot)};
    // Rock never comes back, so the count tells one stage of an excavation from another.
    const removal = Object.values(removed).map(flags => flags.reduce((a, b) => a + b, 0));
    Object.assign(this.settings, {shot, removed, removal});
  }

  /** Draws the panels of one camera, or all, once before the screen's next frame. */
  refresh(camera) {
    if (this.stale.size === 0)
      requestAnimationFrame(() => {
        const due = [...this.stale];
        this.stale.clear();
        due.forEach(panel => panel.draw());
      });
    for (const panel of this.panels)
      if (!camera || panel.camera === camera)
        this.stale.add(panel);
  }

  timeControls() {
    const shots = this.model.shots, last = shots.length - 1, time = element('output', {id: 'time'});
    const slider = element('input', {type: 'range', id: 'slider', min: 0, max: last, value: last,
                                     title: 'Time'});
    const showTime = () => {
      const {label, step} = shots[this.settings.shot];
      time.textContent = `t = ${label} (step ${step})`;
    };
    slider.oninput = () => {
      this.setShot(Number(slider.value));
      showTime();
      this.refresh();
    };
    let timer = null;
    const play = element('button', {}, 'Play');
    const advance = () => {
      slider.value = (this.settings.shot + 1) % shots.length;
      slider.oninput();
      if (this.settings.shot === last)
        play.click();
    };
    play.onclick = () => {
      timer = timer ? clearInterval(timer) : setInterval(advance, 300);
      play.textContent = timer ? 'Stop' : 'Play';
    };
    showTime();
    return [play, slider, time];
  }

  controls() {
    const {model, settings} = this, bar = element('div', {className: 'controls'});
    const option = (name, text) => checkbox(name, text, settings[name], checked => {
      settings[name] = checked;
      this.refresh();
    });
    if (model.shots.length > 1)
      bar.append(...this.timeControls(), option('change', `Change since ${model.shots[0].label}`),
                 option('ownScale', 'Scale of this time'));
    if (model.dimension === 3) {
      const sections = menu([...[0, 1, 2].map(i => model.sectionName(i)), 'all three'], index => {
        settings.section = index;
        this.stages.faceSection();
        this.refresh();
      });
      sections.id = 'section';
      bar.append(element('label', {}, 'Section ', sections));
      if (model.fractures.count)
        bar.append(option('cutAway', 'Hide fractures in front of it'));
    }
    return bar;
  }

  hint() {
    const {dimension, merged} = this.model;
    return element('p', {className: 'hint'},
      dimension === 3 ? 'Drag to turn, and with Shift to move. The geometry is open in front. '
                      : 'Drag to move. ',
      'Ctrl and the wheel zoom. Point at a cell for its value. ',
      merged ? 'The mesh is too large for this page, which shows a sample of its cells.' : '');
  }
}

const pictures = new Pictures(
  new Model(JSON.parse(document.getElementById('picture-data').textContent)),
  document.getElementById('pictures'));
