repo:
  namespace: fissura
