SELECT shop, best_known
FROM instances
WHERE study = $study AND instance = $instance::VARCHAR AND shop IS NOT NULL
