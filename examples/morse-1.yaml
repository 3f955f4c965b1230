# Photodissociation on the first Morse model, solved exactly.
system: { model: morse-1 }
method: exact
initial: { state: diabat0, nuclei: { gaussian: { sigma: 0.0707107 } } }
time: { end: 3500, output: 50 }
